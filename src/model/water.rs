//! Binds the water, and doubts what seldom is meant of it.

use base::doubt::Topic;
use job::{Kind, Material, Strength, WaterSource};
use mesh::survey::Table;
use mesh::{Entity, Point, Role, corners_in, edges};
use rustc_hash::FxHashSet;

use super::binder::Binder;
use super::binding::Binding;
use super::error::ModelError;
use super::geometry::Extent;
use super::physics::{Source, Water};
use super::shore::LEVEL_NOISE;
use super::smoothing::smoothed;
use super::table::WaterTable;
use super::{shore, up};

/// From peat to ore, the heaviest ground weighs this many times as much as water.
const SPECIFIC_GRAVITY: std::ops::RangeInclusive<f64> = 1.0..=5.0;

/// Gives the binding its way up, its water, and where that stands.
pub fn bind(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let (job, vertical) = (binder.job, up::vertical(binder, &binding.model.loads));
    let up = vertical.as_ref().ok().copied().or(up::named_axis(binder)?.map(|axis| (axis, -1.0)));
    binding.model.ground.up = up.map(|(axis, gravity)| (axis, -gravity.signum()));
    let clay = binding.model.materials.iter().position(|own| matches!(own.strength, Strength::AnisotropicClay(_)));
    if let (Some(clay), Some((0, _))) = (clay, up) {
        let problem = "anisotropic_clay needs the second axis up, and gravity lies along the first; turn the model, or \
                       write model.up";
        return Err(ModelError::new(format!("material.{clay}.criterion"), problem));
    }
    if job.ground.water.is_none() && binding.model.materials.iter().all(|own| own.options.ru.is_none()) {
        return Ok(());
    }
    let (axis, gravity) = vertical?;
    if binding.model.kind == Kind::Axisymmetric && axis != 1 {
        return Err(ModelError::new("water", "gravity says what is up, and must lie along the axis"));
    }
    let unit_weight = job.ground.water.as_ref().map_or(0.0, |water| water.unit_weight);
    let mut water = Water { unit_weight, axis, gravity, source: source(binder, axis)?, smoothed: None };
    if water.source != Source::None {
        doubt_units(binder, &binding.model.materials, &water);
        doubt_levels(binder, binding, &water);
        water.smoothed = match (&binder.mesh.remarks.table, &water.source) {
            (Some(Table::Triangles(points, triangles)), Source::Profile(..)) => {
                Some(Source::Triangles(points.clone(), triangles.clone()))
            }
            _ => smoothed(binder, &water),
        };
        check_steps(binder, binding, &water)?;
        binding.shore = shore::find(binder, binding, &water)?;
        super::freeboard::bind(binder, binding, &water)?;
    }
    binding.model.ground.water = Some(water);
    Ok(())
}

fn source(binder: &Binder, axis: usize) -> Result<Source, ModelError> {
    let across = usize::from(axis == 0);
    Ok(match binder.job.ground.water.as_ref().map(|water| &water.source) {
        None => Source::None,
        Some(&WaterSource::Level(level)) => Source::Profile(across, vec![[0.0, level]]),
        Some(WaterSource::Seepage(heads, _)) => Source::Seepage(heads.iter().map(|head| head.1).collect()),
        Some(WaterSource::Table(points)) => listed(binder, axis, points)?,
        Some(WaterSource::File(file)) => match &binder.mesh.remarks.table {
            Some(Table::Points(points)) => listed(binder, axis, points)?,
            Some(Table::Triangles(points, triangles)) if axis == 2 => {
                Source::Triangles(points.clone(), triangles.clone())
            }
            _ => {
                let problem = format!(
                    "{} gives levels along z, and gravity lies along {}; turn the model, or list the table's points",
                    file.display(),
                    binder.frame.name(axis)
                );
                return Err(ModelError::new("water.table", problem));
            }
        },
    })
}

fn listed(binder: &Binder, axis: usize, points: &[Vec<f64>]) -> Result<Source, ModelError> {
    let across = usize::from(axis == 0);
    if points[0].len() == 2 {
        let first = usize::from(axis < across);
        return Ok(Source::Profile(across, profile(points.iter().map(|own| [own[first], own[1 - first]]).collect())?));
    }
    let points = points.iter().map(|point| binder.vector("water.table", point)).collect::<Result<Vec<_>, _>>()?;
    Ok(match binder.mesh.dim {
        2 => Source::Profile(across, profile(points.iter().map(|point| [point[across], point[axis]]).collect())?),
        _ => Source::Points(scattered(points, axis)?),
    })
}

/// The points may run either way.
fn profile(mut points: Vec<[f64; 2]>) -> Result<Vec<[f64; 2]>, ModelError> {
    points.dedup();
    if points[0][0] > points[points.len() - 1][0] {
        points.reverse();
    }
    let turns_back = |&i: &usize| points[i][0] < points[i - 1][0] || (i > 1 && points[i][0] == points[i - 2][0]);
    let Some(i) = (1..points.len()).find(turns_back) else { return Ok(points) };
    let problem = format!(
        "the table turns back between {:?} and {:?}; list its points from one side to the other, with two at a step",
        points[i - 1],
        points[i]
    );
    Err(ModelError::new("water.table", problem))
}

fn scattered(mut points: Vec<Point>, axis: usize) -> Result<Vec<Point>, ModelError> {
    let plan = |point: &Point| [point[(axis + 1) % 3], point[(axis + 2) % 3]];
    points.sort_by(|a, b| plan(a).partial_cmp(&plan(b)).unwrap_or(std::cmp::Ordering::Equal));
    points.dedup();
    let Some(pair) = points.windows(2).find(|pair| plan(&pair[0]) == plan(&pair[1])) else { return Ok(points) };
    let problem = format!(
        "{:?} and {:?} lie above one another; keep one. Only a table of two coordinates may have a step",
        pair[0], pair[1]
    );
    Err(ModelError::new("water.table", problem))
}

/// Where some materials are soil or rock by their criterion, the others may be steel.
fn doubt_units(binder: &Binder, materials: &[Material], water: &Water) {
    let heaviest = |counts: fn(&Strength) -> bool| {
        let weights = materials.iter().filter(|own| counts(&own.strength)).map(|own| own.weight(true));
        weights.reduce(f64::max).filter(|&most| most > 0.0).map(|most| most * water.gravity.abs())
    };
    let ground = heaviest(|own| own.is_ground());
    if let Some(ground) = ground.or(heaviest(|own| *own != Strength::Elastic))
        && !SPECIFIC_GRAVITY.contains(&(ground / water.unit_weight))
    {
        let text = format!(
            "water weighs {} and the heaviest ground {}, where about half is usual; give both in the same units",
            water.unit_weight, ground as f32
        );
        binder.doubt(Topic::WaterUnits, "water.unit_weight", text);
    }
}

fn doubt_levels(binder: &Binder, binding: &Binding, water: &Water) {
    let (mesh, table, noise) = (binder.mesh, WaterTable::new(water), LEVEL_NOISE * binder.frame.size);
    let levels = if let Source::Seepage(levels) = &water.source { &levels[..] } else { &[] };
    let is_under = |level: f64, point: Point| water.depth(level, point[water.axis]) > noise;
    // Seepage may wet all that lies below its highest level.
    let is_wet = |&cell: &Entity| {
        let centre = mesh.centroid(cell);
        mesh.corners(cell).chain([centre]).any(|point| match &table {
            Some(table) => table.depth_beside(point, centre) > noise,
            None => levels.iter().any(|&level| is_under(level, point)),
        })
    };
    let wetted: FxHashSet<u32> =
        mesh.whole_cells().filter(is_wet).map(|cell| binding.materials[cell.cell as usize]).collect();
    let enters = |(&level, head): (&f64, u32)| {
        let mut points = binding.facets(Role::Head(head)).iter().flat_map(|&facet| mesh.corners(facet));
        points.any(|point| water.depth(level, point[water.axis]) >= 0.0)
    };
    let cure = format!(
        "a level is a coordinate, not a depth, and the body spans {}",
        binder.frame.extent(Extent::of_mesh(mesh))
    );
    if table.is_none() && !levels.iter().zip(0..).any(enters) {
        let text = format!("every level lies below its boundary, so no water enters; {cure}");
        binder.doubt(Topic::WaterLevel, "water.head", text);
    } else if wetted.is_empty() {
        let key = if table.is_some() { "water.table" } else { "water.head" };
        binder.doubt(Topic::WaterLevel, key, format!("the water lies below the whole body, and has no effect; {cure}"));
    }
    for (material, index) in binding.model.materials.iter().zip(0..) {
        if let Some(ru) = material.options.ru.filter(|_| wetted.contains(&index)) {
            let text = format!(
                "this ground reaches below the level of [water], whose pressure ru = {ru} replaces there; remove ru, or \
                 keep it to a region above the water"
            );
            binder.doubt(Topic::Ru, &format!("material.{index}.ru"), text);
        }
    }
}

/// Between the two levels of a step, something must keep the higher water from the lower.
fn check_steps(binder: &Binder, binding: &Binding, water: &Water) -> Result<(), ModelError> {
    let Source::Profile(across, points) = &water.source else { return Ok(()) };
    let (mesh, noise, height) = (binder.mesh, LEVEL_NOISE * binder.frame.size, |at: f64| -water.depth(0.0, at));
    for step in points.windows(2).filter(|pair| pair[0][0] == pair[1][0]) {
        let tight: FxHashSet<_> = binding.tight_facets().map(|facet| mesh.identity(facet)).collect();
        let (held, levels) = (shore::held_facets(mesh, binding), [step[0][1], step[1][1]].map(height));
        let (low, high, mut top, mut is_bare) = (levels[0].min(levels[1]), levels[0].max(levels[1]), None, false);
        for cell in mesh.whole_cells() {
            // How far each corner is from the step's plane, and its height.
            let snapped = |offset: f64| if offset.abs() > noise { offset } else { 0.0 };
            let from_step = |point: Point| (snapped(point[*across] - step[0][0]), height(point[water.axis]));
            let corners: Vec<_> = mesh.corners(cell).map(from_step).collect();
            let on_plane = (0..corners.len()).fold(0u8, |bits, i| bits | u8::from(corners[i].0 == 0.0) << i);
            let crossing = edges(mesh.dim).iter().map(|ends| ends.map(|end| corners[end]));
            let mut section: Vec<f64> =
                crossing.filter(|[a, b]| a.0 * b.0 < 0.0).map(|[a, b]| a.1 + (b.1 - a.1) * a.0 / (a.0 - b.0)).collect();
            let facet = (on_plane.count_ones() as usize == mesh.dim).then_some(Entity { corners: on_plane, ..cell });
            let is_in = |set: &FxHashSet<_>| facet.is_some_and(|own| set.contains(&mesh.identity(own)));
            if (section.is_empty() && facet.is_none()) || (is_in(&held) && !is_in(&tight)) {
                continue;
            }
            section.extend(corners_in(on_plane).map(|corner| corners[corner].1));
            let [from, to] = [f64::min, f64::max].map(|pick| section.iter().copied().fold(section[0], pick));
            // On a free face the two waters meet at any depth.
            let is_free = facet.is_some_and(|own| mesh.is_outer(own));
            is_bare |= !is_in(&tight) && from < high - noise && (is_free || to > low + noise);
            top = Some(top.map_or(to, |top: f64| top.max(to)));
        }
        let ground = &binding.model.ground;
        let plates = ground.plate_spans();
        let upright = plates
            .map(|span| ground.framework.ends(span))
            .filter(|ends| ends.iter().all(|end| (end[*across] - step[0][0]).abs() <= noise));
        let top = top.map(|top| upright.flatten().map(|end| height(end[water.axis])).fold(top, f64::max));
        if is_bare || top.is_some_and(|top| top < high - noise) {
            let problem = format!(
                "the table steps at {} = {} from {} to {}, and not all of that lies along a [[rigid]] body, a [[plate]] or an \
                 [[interface]] with tight = true; put one there, or let the table slope. For a pit that is pumped dry, \
                 name its boundary in water.dry",
                binder.frame.name(*across),
                step[0][0],
                step[0][1],
                step[1][1]
            );
            return Err(ModelError::new("water.table", problem));
        }
    }
    Ok(())
}
