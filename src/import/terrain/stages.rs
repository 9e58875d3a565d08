//! The stages of meshing a terrain, and of simplifying a water table alone, in their order.

use std::path::Path;

use job::{Action, Job, Terrain, Top, WaterSource, Zone};
use mesh::Mesh;
use mesh::build::build;
use mesh::survey::Table;
use tracing::warn;

use super::cells::raw_mesh;
use super::departure::departure;
use super::error::{Fault, TerrainError, place};
use super::fit::Fit;
use super::list::List;
use super::outline::Outline;
use super::patches::keep_patches;
use super::plan::Plan;
use super::simplify::Simplifier;
use super::strata::Strata;
use super::surface::{self, Surface, Survey};

/// The first points in plan, times one more than the surfaces. Each makes about six cells under each surface, and the
/// cost of the rounds grows faster than the first mesh.
const POINTS: usize = 200;
/// A zone gets at least so many more.
const POINTS_OF_ZONE: usize = 16;
/// The same two for a water table in a mesh of its own, whose cells are split under each crease.
const POINTS_OF_TABLE: [usize; 2] = [12, 6];
/// A table of up to so many points is taken as it is; and up to the next, if z is not up.
const LISTED: [usize; 2] = [30, 10_000];
/// As shares of the ground's relief: a change that is worth no point, and levels that are one.
const TOLERANCE: f64 = 3e-4;
const NOISE: f64 = 1e-5;
/// The body holds so many cubes of the longest edge, and its plan at least so many squares.
const CUBES: f64 = 25.0;
const SQUARES: f64 = 12.0;
/// No edge of the ground rises by more than this share of the relief, and the first nodes under it lie no deeper. With
/// larger cells on a slope the rounds take three times as many in the end.
const RISE: f64 = 0.35;

const TABLE: &str = "water.table";

fn in_file(key: &str, file: &Path) -> impl Fn(Fault) -> TerrainError {
    move |fault| TerrainError::File { key: key.into(), file: file.into(), fault }
}

fn open(key: &str, top: &Top) -> Result<Surface, TerrainError> {
    match top {
        Top::Level(level) => Ok(Surface::Level(*level)),
        Top::File(file) => surface::read(file, false).and_then(Surface::new).map_err(in_file(key, file)),
    }
}

/// The ground and a layer's grid must cover the outline. Boreholes and gauges seldom do.
fn check_cover(
    key: &str,
    file: &Path,
    surface: &Surface,
    outline: &Outline,
    is_ground: bool,
) -> Result<(), TerrainError> {
    match surface.overhang(outline).map_err(in_file(key, file))? {
        Some(fault) if is_ground || (key != TABLE && matches!(surface, Surface::Grid(_))) => {
            Err(in_file(key, file)(fault))
        }
        Some(Fault::Beyond { place, .. }) => {
            warn!("{key}: {} does not reach {place}, and keeps its nearest level beyond its points", file.display());
            Ok(())
        }
        _ => Ok(()),
    }
}

/// Also gives the misfit round each vertex. `points` are those of the whole plan, and the least of each zone. No
/// edge is longer than `longest`, or rises by more than `highest`.
fn fitted<'a>(
    plan: Plan,
    surfaces: &'a [Surface],
    zones: &[Zone],
    points: [usize; 2],
    [tolerance, longest, highest]: [f64; 3],
) -> (Fit<'a>, Vec<f64>) {
    let mut fit = Fit::new(plan, surfaces);
    let spacing = surfaces.iter().map(Surface::spacing).fold(f64::INFINITY, f64::min);
    let mut simplifier = Simplifier::new(&mut fit, tolerance);
    // Points on the outline are cheaper to remove than to find.
    simplifier.shorten(|fit, edge| fit.plan.length(edge) / longest);
    simplifier.grow(points[0]);
    zones.iter().for_each(|&zone| simplifier.grow_in(zone, points[1]));
    simplifier.shorten(|fit, edge @ [a, b]| {
        (fit.plan.length(edge) / longest).max((fit.levels[a][0] - fit.levels[b][0]).abs() / highest)
    });
    let misfits = fit.settle(spacing);
    // A flat that is drawn at a level stays exactly there.
    for vertex in 0..fit.levels.len() {
        let surveyed = fit.surveyed(fit.plan.points[vertex]);
        let close =
            fit.levels[vertex].iter_mut().zip(surveyed).filter(|(own, surveyed)| (**own - surveyed).abs() <= tolerance);
        close.for_each(|(own, surveyed)| *own = surveyed);
    }
    for (index, [low, high]) in surfaces.iter().map(Surface::limits).enumerate() {
        fit.levels.iter_mut().for_each(|levels| levels[index] = levels[index].max(low).min(high));
    }
    (fit, misfits)
}

fn table_of(strata: &Strata) -> Option<Table> {
    let point = |(vertex, &[x, y]): (usize, &[f64; 2])| Some([x, y, strata.table(vertex)?]);
    let points = strata.plan.points.iter().enumerate().map(point).collect::<Option<_>>()?;
    Some(Table::Triangles(points, strata.plan.triangles.iter().map(|own| own.map(|vertex| vertex as u32)).collect()))
}

fn check_layers(terrain: &Terrain, strata: &Strata, ground: &Surface) -> Result<(), TerrainError> {
    let vertices = || 0..strata.plan.points.len();
    let is_empty =
        |&layer: &usize| vertices().map(|vertex| strata.span(vertex, layer)).all(|[bottom, top]| top <= bottom);
    if (0..strata.layers).all(|layer| is_empty(&layer)) {
        let levels = strata.plan.points.iter().map(|&at| (ground.level(at), at));
        let (highest, at) = levels.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        return Err(TerrainError::NoBody { highest: highest as f32, place: place(at) });
    }
    let Some(index) = (0..strata.layers).find(is_empty) else { return Ok(()) };
    let shown = |layer: usize| match &terrain.layers[layer].top {
        Top::Level(level) => level.to_string(),
        Top::File(file) => file.display().to_string(),
    };
    let below = match vertices().all(|vertex| strata.span(vertex, index)[0] == terrain.base) {
        true => format!("the base, {}", terrain.base),
        false => format!("the next, {}", shown(index + 1)),
    };
    Err(TerrainError::NoLayer { index, name: terrain.layers[index].name.clone(), top: shown(index), below })
}

/// Notes to the user are logged, so call this on the root only.
pub fn mesh(job: &Job, terrain: &Terrain) -> Result<Mesh, TerrainError> {
    let layers = terrain.layers.iter().enumerate();
    let mut tops = Vec::from_iter(layers.map(|(index, own)| (format!("terrain.layer.{index}.top"), own.top.clone())));
    tops.extend(job.ground.water.iter().filter_map(|water| match &water.source {
        WaterSource::Level(level) => Some((TABLE.into(), Top::Level(*level))),
        WaterSource::File(file) => Some((TABLE.into(), Top::File(file.clone()))),
        WaterSource::Table(_) | WaterSource::Seepage(..) => None,
    }));
    let surfaces: Vec<_> = tops.iter().map(|(key, top)| open(key, top)).collect::<Result<_, _>>()?;
    let outline = match (&terrain.outline, &tops[0]) {
        (None, (key, Top::File(file))) => surfaces[0].outline().map_err(in_file(key, file))?,
        (corners, _) => Outline::new(corners.clone().unwrap_or_default())?,
    };
    for (index, ((key, top), surface)) in tops.iter().zip(&surfaces).enumerate() {
        if let Top::File(file) = top {
            check_cover(key, file, surface, &outline, index == 0)?;
        }
    }

    let [lowest, highest] = surfaces[0].bounds().map(|corner| corner[2]);
    let (height, area) = (lowest.max(terrain.base).midpoint(highest.max(terrain.base)) - terrain.base, outline.area());
    let relief = (highest - lowest).max(0.1 * height.min(area.sqrt())).max(1e-4 * outline.size());
    // However deep or narrow the body is, its first mesh stays small.
    let longest = (area * height / CUBES).cbrt().max((area / SQUARES).sqrt()).max(height.max(outline.size()) / 30.0);
    let plan = outline.plan(&outline.guides(job))?;
    let points = terrain.points.unwrap_or(plan.pinned + POINTS / (surfaces.len() + 1));
    let (mut fit, misfits) = fitted(
        plan,
        &surfaces,
        &job.mesh.zones,
        [points, POINTS_OF_ZONE],
        [TOLERANCE * relief, 1.5 * longest, RISE * relief],
    );
    keep_patches(job, &mut fit, terrain.base, NOISE * relief)?;
    let strata = Strata::new(fit, misfits, terrain.layers.len(), terrain.base, NOISE * relief);
    check_layers(terrain, &strata, &surfaces[0])?;

    let mut mesh = build(raw_mesh(terrain, &strata, [RISE * relief, longest]))?;
    let keys = Vec::from_iter(tops.into_iter().map(|own| own.0));
    mesh.remarks.table = table_of(&strata);
    mesh.remarks.departure = Some(departure(&strata, &surfaces, &keys, &outline, [terrain.least_bank, NOISE * relief]));
    Ok(mesh)
}

/// Gives a mesh that is no terrain the water table of the job's file, if it has one.
pub fn add_table(job: &Job, mesh: &mut Mesh) -> Result<(), TerrainError> {
    let Some(WaterSource::File(file)) = job.ground.water.as_ref().map(|water| &water.source) else { return Ok(()) };
    let gravity = |axis: usize| {
        let parts = job
            .loads
            .iter()
            .filter_map(|load| if let Action::Gravity(own) = &load.action { own.get(axis) } else { None });
        parts.sum::<f64>().abs()
    };
    let is_z_up = mesh.dim == 3 && job.up.map_or(gravity(2) > gravity(0).max(gravity(1)), |axis| axis == 2);
    let survey = match surface::read(file, true).map_err(in_file(TABLE, file))? {
        Survey::List(List::Profile(points)) => Err(points),
        _ if mesh.dim == 2 => return Err(in_file(TABLE, file)(Fault::NotProfile)),
        Survey::List(List::Points(points)) if points.len() <= LISTED[usize::from(!is_z_up)] => {
            Err(points.iter().map(|point| point.to_vec()).collect())
        }
        survey => Ok(survey),
    };
    let surfaces = match survey {
        Ok(survey) => [Surface::new(survey).map_err(in_file(TABLE, file))?],
        Err(points) => {
            mesh.remarks.table = Some(Table::Points(points));
            return Ok(());
        }
    };
    // The binding refuses a table that is still missing.
    if is_z_up {
        let [low, high] = mesh::vector::bounds(mesh.points.iter().copied());
        let outline = Outline::new(vec![[low[0], low[1]], [high[0], low[1]], [high[0], high[1]], [low[0], high[1]]])?;
        check_cover(TABLE, file, &surfaces[0], &outline, false)?;
        let (tolerance, noise) = (TOLERANCE * (high[2] - low[2]), NOISE * (high[2] - low[2]));
        let (fit, misfits) = fitted(
            outline.plan(&[])?,
            &surfaces,
            &job.mesh.zones,
            POINTS_OF_TABLE,
            [tolerance, f64::INFINITY, f64::INFINITY],
        );
        let strata = Strata::new(fit, misfits, 0, low[2], noise);
        mesh.remarks.table = table_of(&strata);
        mesh.remarks.departure = Some(departure(&strata, &surfaces, &[TABLE.into()], &outline, [0.0, noise]));
    }
    Ok(())
}
