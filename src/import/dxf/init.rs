//! `init SECTION.dxf`: its layers, and a job to start from.

use std::path::Path;

use base::digits::short;
use base::failure::Failure;
use job::{Drawing, FORMAT};
use tracing::warn;

use super::error::{DxfError, names};
use super::plane::{extent, shown};
use super::roles::{Name, Roles};
use super::sheet::Sheet;
use super::survey::{Survey, survey};
use super::{remarks, stages, units};
use crate::deck_job::quoted;

/// In metres. A smaller section is taken for one whose file states a unit by mistake.
const SMALLEST: f64 = 2.0;
const MAX_LISTED: usize = 200;

/// `file` is how the job names it.
pub fn job_for(file: &str) -> Result<String, Failure> {
    text(file).map_err(|error| Failure::Input(format!("{file}: {error}")))
}

fn text(file: &str) -> Result<String, DxfError> {
    let mut sheet = Sheet::read(Path::new(file), &[])?;
    let drawn = listing(&sheet);
    let survey = survey(&mut sheet).inspect_err(|_| remarks::of_sheet(file, &sheet, &Roles::default(), false))?;
    if !survey.unsure.is_empty() {
        let layers = names(survey.unsure.iter().map(|&layer| sheet.name(layer)));
        warn!(
            "{file}: {layers} seem to hold notes, and are left out; add to geometry.layers any that outlines the body"
        );
    }
    if !survey.frames.is_empty() {
        let layers = names(survey.frames.iter().map(|&layer| sheet.name(layer)));
        warn!(
            "{file}: the rectangle on {layers} is taken for a frame; if it is ground, list its layer and give it a material"
        );
    }
    let regions = survey.names.iter().map(|name| Name::new(name, "a material".into(), false)).collect();
    let scale = scale(file, &sheet, &survey);
    let roles = Roles { names: regions, hole_points: survey.holes.clone(), scale, ..Roles::default() };
    remarks::of_sheet(file, &sheet, &roles, true);
    // The job is worth having even if the drawing must be mended first.
    let drawing =
        stages::drawing(file, &sheet, &roles).inspect_err(|error| warn!("{file}: {error}")).unwrap_or_default().0;

    let sides = roles.scaled(survey.sides);
    let mut layers = Vec::from_iter(sheet.drawn_layers().into_iter().map(|own| own.0));
    layers.sort_unstable();
    let mark = |layer: &usize| if layers.contains(layer) { '*' } else { ' ' };
    let listing: String =
        drawn.iter().take(MAX_LISTED).map(|(layer, text)| format!("# {} {text}\n", mark(layer))).collect();
    let picked = Vec::from_iter(layers.iter().map(|&layer| quoted(sheet.name(layer)))).join(", ");
    let holes = match Vec::from_iter(survey.holes.iter().map(|&at| shown(roles.scaled(at), sides[0])))[..] {
        [] => "# holes = [\"Tunnel\"]  # layers or texts whose faces are no body, or points in those faces".into(),
        ref points => format!("holes = {points:?}  # the frame is no body"),
    };
    let texts = names(survey.other_texts.iter().map(String::as_str));
    let texts = if texts.is_empty() {
        texts
    } else {
        format!("# Other texts in the section, which a region may name: {texts}\n")
    };
    let materials: String = survey.names.iter().map(|name| material(name)).collect();
    let (path, body, stated) = (quoted(file), units::shown(sides), units::stated(&sheet.units));
    let (scale, supports) = (short(scale, 9), supports(&drawing, sides[0].hypot(sides[1])));
    let line = drawing.lines.first().map_or("\"Road\"".into(), |line| quoted(&line.name));
    Ok(format!(
        r#"# A job for limitload-mpi, in m and kN. The strengths and weights are placeholders: replace them with yours, then
# run `limitload-mpi JOB --check --output DIR` and look at DIR/model.html. Angles are in degrees.
#
# The layers, with a star on those that seem to be the section:
{listing}{texts}format = {FORMAT}

[geometry]
file = {path}  # relative to this file
layers = [{picked}]
scale = {scale}  # {stated}; the body is then {body}
{holes}

[model]
kind = "plane_strain"  # or plane_stress, or axisymmetric with x as the radius

{materials}{supports}[[load]]
gravity = [0, -1]  # times unit_weight

# [[load]]
# boundary = {line}  # a layer of lines, or a position such as {{ x = [0, 1], y = 0 }}
# pressure = 10

[analysis]
type = "strength_reduction"  # for the factor of safety; or limit_load
gap = 0.01  # refine until a lower and an upper bound are this close
"#
    ))
}

/// A line for each layer that has more than notes.
fn listing(sheet: &Sheet) -> Vec<(usize, String)> {
    let mut counts = vec![[0; 2]; sheet.layers.len()];
    sheet.strokes.iter().for_each(|stroke| counts[stroke.layer][usize::from(!stroke.is_closed)] += 1);
    let line = |(index, layer): (usize, &super::sheet::Layer)| {
        let kinds =
            [("closed", counts[index][0]), ("open", counts[index][1]), ("not read", layer.unread.values().sum())];
        let mut parts =
            Vec::from_iter(kinds.iter().filter(|own| own.1 > 0).map(|(kind, count)| format!("{count} {kind}")));
        parts.extend(layer.is_hidden.then(|| "off or frozen".into()));
        (layer.shapes > 0 && !parts.is_empty())
            .then(|| (index, format!("{:24}  {}", format!("{:?}", layer.name), parts.join(", "))))
    };
    sheet.layers.iter().enumerate().filter_map(line).collect()
}

/// To metres.
fn scale(file: &str, sheet: &Sheet, survey: &Survey) -> f64 {
    let size = survey.sides[0].hypot(survey.sides[1]);
    let is_likely = |metres: &f64| (*metres == 1.0 || metres * size >= SMALLEST) && metres * size < units::LIKELY.end;
    sheet.units.meters_per_unit().filter(is_likely).unwrap_or_else(|| {
        let (scale, unit) = if size < units::LIKELY.end { (1.0, "metres") } else { (0.001, "millimetres") };
        let (stated, body) = (units::stated(&sheet.units), units::shown(survey.sides));
        warn!("{file}: {stated}, and the body is {body}; that is taken for {unit}, so check geometry.scale");
        scale
    })
}

fn material(region: &str) -> String {
    let strength = "criterion = \"mohr_coulomb\"\ncohesion = 10\nfriction_angle = 20\nunit_weight = 20";
    format!("[[material]]\nregion = {}\n{strength}\n\n", quoted(region))
}

/// The base is held, and upright sides are on rollers. Where the base is not level, the lowest edge stands for it.
fn supports(drawing: &Drawing, size: f64) -> String {
    let edges = Vec::from_iter(drawing.regions.iter().flat_map(|region| region.edges()));
    let (around, slack) = (extent(edges.iter().copied()), super::network::ROUNDING * size / 2.0);
    let has_plane =
        |axis: usize, at: f64| edges.iter().any(|edge| edge.extent().iter().all(|end| (end[axis] - at).abs() < slack));
    let [low, high] = [around.lower(), around.upper()].map(|corner| shown(corner, size));
    let base = match edges.iter().map(|edge| edge.extent()[1]).min_by(|a, b| a[1].total_cmp(&b[1])) {
        None => "{ y = 0 }  # a placeholder".into(),
        Some(_) if has_plane(1, low[1]) => format!("{{ y = {} }}", low[1]),
        Some(top) => format!("{{ y = [{}, {}] }}  # the base is not level: check this", low[1], shown(top, size)[1]),
    };
    let sides =
        Vec::from_iter([low[0], high[0]].iter().filter(|&&x| has_plane(0, x)).map(|x| format!("{{ x = {x} }}")));
    let rollers = format!("[[support]]\nboundary = [{}]\nfix = [\"x\"]\n\n", sides.join(", "));
    format!("[[support]]\nboundary = {base}\nfix = [\"x\", \"y\"]\n\n{}", if sides.is_empty() { "" } else { &rollers })
}
