//! Cells are split below each corner of a table, so a surveyed one of many points is first rid of its ripple.

use base::digits::percent;
use base::doubt::Topic;
use mesh::Point;
use mesh::vector::{cross, dot, plus};

use super::binder::Binder;
use super::geometry::Extent;
use super::physics::{Source, Water};
use super::table::WaterTable;

/// Creases in the pore pressure are sought at this spacing, as a share of the body's size.
pub const WATER_DETAIL: f64 = 4e-3;
/// A table of many points may lose a ripple: of this share of the greatest pressure if that will do,
const SLIGHT_RIPPLE: f64 = 2e-3;
/// and at most of this.
const MOST_RIPPLE: f64 = 5e-3;

/// How closely the cells follow the pore pressure, as a share of the greatest. In 3D each crease costs more cells.
pub fn water_tolerance(dim: usize) -> f64 {
    if dim == 2 { 2e-4 } else { 2e-3 }
}

/// `None` if the table is followed as it is.
pub fn smoothed(binder: &Binder, water: &Water) -> Option<Source> {
    let (table, mesh) = (WaterTable::new(water)?, binder.mesh);
    let deepest = mesh.points.iter().map(|&point| table.depth(point)).fold(WATER_DETAIL * binder.frame.size, f64::max);
    // Each corner of a table splits the cells below it, and more of them in 3D.
    let (most, slight, ripple) = (if mesh.dim == 2 { 100 } else { 30 }, SLIGHT_RIPPLE * deepest, MOST_RIPPLE * deepest);
    match &water.source {
        Source::Profile(axis, points) => {
            let Extent { low, high } = Extent::of_mesh(mesh);
            let first = points.partition_point(|own| own[0] < low[*axis]).saturating_sub(1);
            let over_body = &points[first..points.len().min(points.partition_point(|own| own[0] <= high[*axis]) + 1)];
            let close = 0.5 * water_tolerance(mesh.dim) * deepest;
            let thin = |run: &[[f64; 2]]| {
                if run.len() > most { thinned(run, most, &[close, slight, ripple]) } else { (run.to_vec(), 0.0) }
            };
            let (runs, misfits): (Vec<_>, Vec<_>) = over_body.chunk_by(|a, b| a[0] < b[0]).map(thin).unzip();
            let (kept, misfit) = (runs.concat(), misfits.into_iter().fold(0.0, f64::max));
            if misfit > ripple {
                let text = format!(
                    "the table is too rough to follow: a line of {} points is off by {:.2e}, which is {} of the greatest \
                     depth below it; smooth it, or thin it to {most} points",
                    kept.len(),
                    misfit,
                    percent(misfit / deepest)
                );
                binder.doubt(Topic::WaterLevel, "water.table", text);
            }
            (kept.len() < over_body.len()).then_some(Source::Profile(*axis, kept))
        }
        Source::Points(points) if points.len() > most => {
            let reaches = [8.0, 16.0, 32.0, 64.0].map(|parts| binder.frame.size / parts);
            let within =
                |tolerance| reaches.into_iter().find_map(|reach| levelled(points, water.axis, reach, tolerance));
            within(slight).or_else(|| within(ripple)).map(Source::Points)
        }
        _ => None,
    }
}

/// A line of up to `most` points with its misfit: the shortest within the first of `tolerances` that any meets, or
/// else the closest.
fn thinned(points: &[[f64; 2]], most: usize, tolerances: &[f64]) -> (Vec<[f64; 2]>, f64) {
    let (mut knots, mut fits) = (vec![0, points.len() - 1], Vec::new());
    while knots.len() <= most {
        let (line, mut best, mut misfit) = (fitted(points, &knots), (0.0, 0), 0.0f64);
        for (ends, pair) in knots.windows(2).zip(line.windows(2)) {
            let ([from, low], [to, high]) = (pair[0], pair[1]);
            let residual = |&[x, level]: &[f64; 2]| [x, level - low - (high - low) * (x - from) / (to - from)];
            let residuals: Vec<_> = points[ends[0]..=ends[1]].iter().map(residual).collect();
            misfit = residuals.iter().fold(misfit, |most, own| own[1].abs().max(most));
            for (gain, index) in gains(&residuals).zip(ends[0] + 1..) {
                best = if gain >= best.0 { (gain, index) } else { best };
            }
        }
        fits.push((line, misfit));
        knots.insert(knots.partition_point(|&knot| knot < best.1), best.1);
    }
    let least = fits.iter().fold(f64::INFINITY, |least, fit| fit.1.min(least));
    let wanted = tolerances.iter().copied().find(|&own| least <= own).unwrap_or(least);
    fits.into_iter().find(|fit| fit.1 <= wanted).unwrap_or_else(|| (points.to_vec(), 0.0))
}

/// For each inner point, in proportion, the squared residual r that a corner there removes: (∫ r h)² / ∫ h², with its
/// hat function h. A ripple averages out of that, so it draws no corners.
fn gains(residuals: &[[f64; 2]]) -> impl Iterator<Item = f64> {
    let (from, to) = (residuals[0][0], residuals[residuals.len() - 1][0]);
    let inner = || residuals.windows(3).map(|near| (near[1][0], near[1][1] * (near[2][0] - near[0][0])));
    let (mut left, mut right) = (0.0, inner().map(|(x, area)| area * (to - x)).sum::<f64>());
    inner().map(move |(x, area)| {
        (left, right) = (left + area * (x - from), right - area * (to - x));
        (left / (x - from) + right / (to - x)).powi(2) / (to - from)
    })
}

/// The line with corners above these points that is closest by least squares, so that it keeps the mean level.
fn fitted(points: &[[f64; 2]], knots: &[usize]) -> Vec<[f64; 2]> {
    // Six times the tridiagonal mass matrix of the hat functions, and their moments.
    let widths: Vec<f64> = knots.windows(2).map(|ends| points[ends[1]][0] - points[ends[0]][0]).collect();
    let (mut diagonal, mut levels) = (vec![0.0; knots.len()], vec![0.0; knots.len()]);
    for (k, (ends, width)) in knots.windows(2).zip(&widths).enumerate() {
        (diagonal[k], diagonal[k + 1]) = (diagonal[k] + 2.0 * width, 2.0 * width);
        for pair in points[ends[0]..=ends[1]].windows(2) {
            let ([[from, a], [to, b]], start) = ([pair[0], pair[1]], points[ends[0]][0]);
            let far = (to - from) * ((from - start) * (2.0 * a + b) + (to - start) * (a + 2.0 * b)) / width;
            (levels[k], levels[k + 1]) = (levels[k] + 3.0 * (to - from) * (a + b) - far, levels[k + 1] + far);
        }
    }
    for (k, width) in widths.iter().enumerate() {
        diagonal[k + 1] -= width * width / diagonal[k];
        levels[k + 1] -= width * levels[k] / diagonal[k];
    }
    for k in (0..knots.len()).rev() {
        levels[k] = (levels[k] - widths.get(k).map_or(0.0, |width| width * levels[k + 1])) / diagonal[k];
    }
    knots.iter().zip(levels).map(|(&knot, level)| [points[knot][0], level]).collect()
}

/// Each point on the plane that fits those within `reach` of it, or `None` if one would move beyond the tolerance.
fn levelled(points: &[Point], axis: usize, reach: f64, tolerance: f64) -> Option<Vec<Point>> {
    // It keeps the plane level across points that lie in a line.
    const STIFFNESS: f64 = 1e-9;
    let on_plane = |&point: &Point| {
        let (mut rows, mut rises) = ([[0.0; 3], [0.0, STIFFNESS, 0.0], [0.0, 0.0, STIFFNESS]], [0.0; 3]);
        for other in points {
            let [u, v] = [1, 2].map(|step| (other[(axis + step) % 3] - point[(axis + step) % 3]) / reach);
            let (weight, terms) = ((1.0 - u * u - v * v).max(0.0).powi(2), [1.0, u, v]);
            if weight > 0.0 {
                rows = std::array::from_fn(|i| plus(rows[i], weight * terms[i], terms));
                rises = plus(rises, weight * (other[axis] - point[axis]), terms);
            }
        }
        let cofactors = cross(rows[1], rows[2]);
        let (rise, mut moved) = (dot(rises, cofactors) / dot(rows[0], cofactors), point);
        moved[axis] += rise;
        (rise.abs() <= tolerance).then_some(moved)
    };
    points.iter().map(on_plane).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thinned_table_keeps_its_corner_and_its_mean() {
        let rippled = |ripple: f64| {
            let point = |i: i32| [0.1 * f64::from(i), 0.02 * f64::from((i - 300).abs()) + ripple * f64::from(i).sin()];
            thinned(&Vec::from_iter((0..=500).map(point)), 100, &[1e-3, 0.03])
        };
        for (ripple, most_points, within) in [(0.0, 12, 1e-3), (0.02, 12, 0.03)] {
            let (line, misfit) = rippled(ripple);
            let area: f64 =
                line.windows(2).map(|pair| (pair[1][0] - pair[0][0]) * (pair[0][1] + pair[1][1]) / 2.0).sum();
            assert!(line.len() <= most_points && misfit <= within && (area - 130.0).abs() < 0.01, "{line:?}");
        }
        assert!(rippled(0.2).1 > 0.1);
    }

    #[test]
    fn scattered_points_lose_their_ripple_but_no_more() {
        let plane = |[x, y]: [f64; 2]| 5.0 + 0.1 * x - 0.2 * y;
        let point = |i: i32| [f64::from(i % 30), f64::from(i / 30), 0.02 * f64::from(i * i).sin()];
        let points: Vec<_> = (0..900).map(point).map(|[x, y, ripple]| [x, y, plane([x, y]) + ripple]).collect();
        let smooth = levelled(&points, 2, 8.0, 0.04).unwrap();
        assert!(smooth.iter().all(|&[x, y, level]| (level - plane([x, y])).abs() < 0.015));
        assert_eq!(levelled(&points, 2, 8.0, 0.01), None);
    }
}
