//! Keeps the fitted ground within a position's range of z where the survey is, so that the position picks all of it.

use job::{Job, Selection, Selector};
use mesh::survey::centroids;

use super::error::TerrainError;
use super::fit::Fit;
use super::plan::area;

/// Each triangle is compared with the survey at the square of so many places.
const PARTS: usize = 12;
/// A load may lack this share of its area, as a curved crest is cut by chords.
const LACK: f64 = 0.02;

/// The ranges of x, y and z of the positions that have one of z, above the base.
fn patches(selection: &Selection, base: f64) -> impl Iterator<Item = [[f64; 2]; 3]> {
    selection.0.iter().filter_map(move |selector| match selector {
        Selector::Position(ranges @ [.., Some([from, _])]) if *from > base => {
            Some(ranges.map(|own| own.unwrap_or([f64::MIN, f64::MAX])))
        }
        _ => None,
    })
}

fn is_within([from, to]: [f64; 2], value: f64, slack: f64) -> bool {
    (from - slack..=to + slack).contains(&value)
}

/// The triangles within a patch in plan, which has edges along its sides. Each has the share in which the survey is
/// within it too.
fn covered(fit: &Fit, patch: [[f64; 2]; 3], noise: f64) -> Vec<([usize; 3], f64)> {
    let of_triangle = |&vertices: &[usize; 3]| {
        let [a, b, c] = fit.plan.corners(vertices);
        let at = |[u, v]: [f64; 2]| [0, 1].map(|axis| a[axis] + u * (b[axis] - a[axis]) + v * (c[axis] - a[axis]));
        let is_in_plan = (0..2).all(|axis| is_within(patch[axis], at([1.0 / 3.0; 2])[axis], 0.0));
        let within = centroids(PARTS).filter(|&own| is_within(patch[2], fit.surfaces[0].level(at(own)), noise));
        is_in_plan.then(|| (vertices, within.count() as f64 / (PARTS * PARTS) as f64))
    };
    fit.plan.triangles.iter().filter_map(of_triangle).collect()
}

/// Levels within `noise` are one. A load that would still miss some of its ground is refused.
pub fn keep_patches(job: &Job, fit: &mut Fit, base: f64, noise: f64) -> Result<(), TerrainError> {
    for patch @ [.., range @ [from, to]] in job.boundaries().flat_map(|selection| patches(selection, base)) {
        for (vertices, share) in covered(fit, patch, noise).into_iter().filter(|own| own.1 > 0.0) {
            for vertex in vertices {
                // A vertex on the crest of a flat may lie just beyond it.
                let is_of_flat = from == to && share > 0.5;
                if is_of_flat || is_within(range, fit.surfaces[0].level(fit.plan.points[vertex]), noise) {
                    fit.levels[vertex][0] = fit.levels[vertex][0].max(from).min(to);
                }
            }
        }
    }
    for (index, load) in job.loads.iter().enumerate() {
        for patch in load.boundary.iter().flat_map(|selection| patches(selection, base)) {
            let (mut picked, mut surveyed) = (0.0, 0.0);
            for (vertices, share) in covered(fit, patch, noise) {
                let size = area(fit.plan.corners(vertices));
                surveyed += share * size;
                if vertices.iter().all(|&own| is_within(patch[2], fit.levels[own][0], 0.0)) {
                    picked += size;
                }
            }
            if picked < (1.0 - LACK) * surveyed {
                return Err(TerrainError::Patch { index, picked: picked as f32, surveyed: surveyed as f32 });
            }
        }
    }
    Ok(())
}
