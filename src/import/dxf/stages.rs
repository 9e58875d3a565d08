//! The stages of reading a DXF file, in their order.

use base::doubt::{Topic, raise};
use base::failure::Failure;
use job::{CadFile, Drawing, Job, MAX_POINTS};
use tracing::info;

use super::error::DxfError;
use super::naming::Naming;
use super::plane::{diagonal, extent, sides};
use super::roles::Roles;
use super::section::{Section, largest_stroke};
use super::sheet::Sheet;
use super::{body, gaps, leftovers, outlines, remarks, units};

/// The job's drawing, with the regions and lines of its file before its own. Notes to the user are logged, so call this
/// on the root only.
pub fn with_file(job: &Job, written: &Drawing, file: &CadFile) -> Result<Drawing, Failure> {
    let (name, roles) = (file.path.display().to_string(), Roles::new(job, written, file));
    let read = || {
        let sheet = Sheet::read(&file.path, &file.layers)?;
        remarks::of_sheet(&name, &sheet, &roles, !file.layers.is_empty());
        let (mut drawing, sides) = drawing(&name, &sheet, &roles)?;
        units::check(&name, job, &sheet.units, file.scale, sides);
        drawing.regions.extend_from_slice(&written.regions);
        drawing.lines.extend_from_slice(&written.lines);
        let points = drawing.points();
        if points > MAX_POINTS {
            return Err(DxfError::TooManyPoints(points, MAX_POINTS));
        }
        Ok(Drawing { regions: drawing.regions, lines: drawing.lines, ..written.clone() })
    };
    read().map_err(|error| Failure::Input(format!("{name}: {error}")))
}

/// Also gives the body's width and height, in the job's units.
pub fn drawing(file: &str, sheet: &Sheet, roles: &Roles) -> Result<(Drawing, [f64; 2]), DxfError> {
    let section = section(sheet, roles)?;
    let mut naming = Naming::new(&section)?;
    body::check_names(&section, &naming)?;
    let body = body::leave_out_strays(file, &section, &mut naming);
    leftovers::leave_out_air(file, &section, &mut naming);
    body::check_materials(&section, &naming)?;
    body::doubt_fills(file, &section, &naming);
    leftovers::doubt_dividers(file, &section, &naming);
    if let Some(gap) = gaps::suspect(&section, &naming, body) {
        raise(Topic::Drawing, format!("{file}: {gap}, or leave its layer out with geometry.layers"));
    }
    remarks::of_faces(file, &section, &naming);
    let (regions, lines) = (outlines::regions(file, &section, &naming), outlines::lines(file, &section, &naming));
    let sides = roles.scaled(sides(body));
    if !regions.is_empty() {
        info!("{file}: the body is {}", units::shown(sides));
    }
    Ok((Drawing { regions, lines, ..Drawing::default() }, sides))
}

/// Near misses are a share of the body's size, and not of a frame's. So a first reading only finds the body.
pub fn section<'a>(sheet: &'a Sheet, roles: &'a Roles) -> Result<Section<'a>, DxfError> {
    let first = Section::new(sheet, roles, largest_stroke(sheet))?;
    let size = match Naming::new(&first).ok().and_then(|naming| body::main_piece(&first, &naming)) {
        Some(piece) => diagonal(extent(first.faces.pieces[piece].outline.iter().copied())),
        None => return Ok(first),
    };
    if (size / first.network.size - 1.0).abs() < 0.01 { Ok(first) } else { Section::new(sheet, roles, size) }
}
