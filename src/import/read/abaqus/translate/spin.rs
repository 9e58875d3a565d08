//! From `CENTRIF` to a `[[load]]` with `spin`.

use job::Kind;
use mesh::Point;
use mesh::vector::{cross, length, minus};

use super::conditions::Slot;
use super::draft::{Draft, Value};
use super::materials::Materials;
use super::solved::Solved;
use super::source::Source;

/// Axes within this angle, and this share of the body's size, are one.
const ALIGNED: f64 = 1e-6;

fn is_same(source: &Source, [centre, axis]: [Point; 2], [point, direction]: [Point; 2]) -> bool {
    length(cross(axis, direction)) <= ALIGNED && length(cross(axis, minus(point, centre))) <= ALIGNED * source.size
}

/// The keys that place an axis; `None` if the kind of model cannot spin about it.
fn axis_keys(source: &Source, kind: Kind, [centre, axis]: [Point; 2]) -> Option<Vec<(&'static str, Value)>> {
    let [of_centre, of_axis] =
        [("centre", centre), ("axis", axis)].map(|(key, own)| (key, Value::Vector(own[..kind.dim()].to_vec())));
    match kind {
        Kind::Axisymmetric => is_same(source, [[0.0; 3], [0.0, 1.0, 0.0]], [centre, axis]).then(Vec::new),
        Kind::Solid => Some(vec![of_centre, of_axis]),
        _ if axis[0].hypot(axis[1]) <= ALIGNED => Some(vec![of_centre]),
        _ => (axis[2].abs() <= ALIGNED).then(|| vec![of_centre, of_axis]),
    }
}

/// Returns the density of each element. A job has one speed for all, so an element that spins more slowly gets less.
pub fn write_spin(source: &Source, solved: &Solved, materials: &Materials, draft: &mut Draft) -> Option<Vec<f64>> {
    let spins = Vec::from_iter(solved.loads.iter().filter_map(|(&slot, value)| match slot {
        Slot::Spin(element, axis) => Some((element, solved.known.axes[axis as usize], value[0])),
        _ => None,
    }));
    let &(_, line, fastest) = spins.iter().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let (keys, mut densities) =
        (axis_keys(source, draft.kind, line), vec![0.0; source.assembly.raw.element_tags.len()]);
    for (element, own, square) in spins {
        let fault = match materials.density(element) {
            None => "has no *DENSITY",
            _ if square < 0.0 => "has a negative square of its speed",
            _ if keys.is_none() => "spins about an axis that this kind of model does not have",
            _ if !is_same(source, line, own) => "spins about a second axis, and a job has one for all",
            Some(density) => {
                densities[element as usize] += density * square / fastest;
                continue;
            }
        };
        draft.omit("a centrifugal load", format!("element {} {fault}", source.element_name(element)));
    }
    let keys = keys.filter(|_| densities.iter().any(|&own| own > 0.0))?;
    let spin = Value::Table([("speed", Value::Number(fastest.sqrt()))].into_iter().chain(keys).collect());
    draft.add("load", "The load factor multiplies the square of the speed", vec![("spin", spin)]);
    Some(densities)
}
