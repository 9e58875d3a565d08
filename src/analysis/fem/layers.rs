//! The strain operators of interfaces, bands and bars, for any element.

use std::f64::consts::FRAC_1_SQRT_2;

use mesh::vector::{cross, distance, minus, unit};
use mesh::{Cell, Point};
use model::Model;

use super::bernstein::Barycentric;
use super::element::{Element, Tabulated, TracePoint};
use super::topology::Layer;
use crate::material::{BAR_GAUGE, Filling};

/// As a share of the facet's width. It gives an interface its elastic stiffness, and no limit depends on it.
const THICKNESS: f64 = 0.01;

pub fn thickness(element: &dyn Element, cell: &Cell, facet: u8) -> f64 {
    let map = element.map(cell);
    THICKNESS * map.measure(facet, &[0.0; 4]).powf(1.0 / (map.dim - 1) as f64)
}

/// For each component of the strain, the vector that it takes of the jump: of an interface the normal and the
/// tangents, and of a band the rows of the symmetric part of jump ⊗ normal.
fn frame(filling: Filling, normal: Point) -> Vec<Point> {
    let [x, y, z] = normal;
    if let Filling::Material(_) = filling {
        let shear = |row: Point| row.map(|entry| entry * FRAC_1_SQRT_2);
        return vec![
            [x, 0.0, 0.0],
            [0.0, y, 0.0],
            shear([y, x, 0.0]),
            [0.0, 0.0, z],
            shear([0.0, z, y]),
            shear([z, 0.0, x]),
        ];
    }
    let tangent = unit(cross(if z.abs() < FRAC_1_SQRT_2 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] }, normal));
    vec![normal, tangent, cross(normal, tangent)]
}

/// `grade` multiplies the strength at a place.
pub fn tabulate(
    model: &Model,
    element: &dyn Element,
    cell: &Cell,
    layer: &Layer,
    grade: &dyn Fn(&Barycentric) -> f64,
    table: &mut Tabulated,
) {
    match layer.filling {
        Filling::Member(_) => tabulate_bar(model, element, cell, layer, table),
        _ => tabulate_jump(model, element, cell, layer, grade, table),
    }
}

fn tabulate_jump(
    model: &Model,
    element: &dyn Element,
    cell: &Cell,
    layer: &Layer,
    grade: &dyn Fn(&Barycentric) -> f64,
    table: &mut Tabulated,
) {
    let (mut points, (near, far)) = (element.trace(cell, layer.entity), layer.keys.split_at(layer.keys.len() / 2));
    let nodes = element.shape().nodes_on(layer.entity).map(|node| element.held(cell, element.shape().nodes[node]));
    let can_jump: Vec<bool> =
        nodes.zip(near.iter().zip(far)).map(|(held, (near, far))| near != far && held != [true; 3]).collect();
    for point in &mut points {
        point.shares.iter_mut().zip(&can_jump).for_each(|(share, &can)| *share *= f64::from(can));
    }
    replace_idle(&mut points);
    let (thickness, components) = (thickness(element, cell, layer.entity), layer.filling.components(model));
    for TracePoint { at, area, shares } in points {
        let frame = frame(layer.filling, element.map(cell).true_normal(&model.ground.curves, layer.entity, &at));
        let signed = shares.iter().map(|share| -share).chain(shares.iter().copied());
        let rows = signed
            .flat_map(|share| frame[..components].iter().map(move |row| row.map(|entry| entry * share / thickness)));
        table.push_point(area * thickness, 1.0, rows);
        table.grades.push(grade(&at));
    }
}

/// At a seam's tip and on the axis a point has no strain, and nothing would keep its stress finite. It becomes a
/// copy of another, with a share of its area.
fn replace_idle(points: &mut [TracePoint]) {
    let is_idle = |point: &TracePoint| point.shares.iter().all(|&share| share == 0.0);
    let Some(live) = points.iter().position(|point| !is_idle(point)) else { return };
    points[live].area /= (1 + points.iter().filter(|point| is_idle(point)).count()) as f64;
    let copy = points[live].clone();
    points.iter_mut().filter(|point| is_idle(point)).for_each(|point| *point = copy.clone());
}

/// The stretches between one anchor, the Bernstein coefficients along the edge, and the other anchor. For the lower
/// bound, whose nodes are multipliers, that makes each stress a coefficient of the bar's force.
fn tabulate_bar(model: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated) {
    let [from, to] = [layer.entity.trailing_zeros(), layer.entity.ilog2()].map(|corner| cell.corners[corner as usize]);
    let (count, along) = (layer.keys.len(), unit(minus(to, from)));
    let anchor = |end: usize| Vec::from_iter((0..count).map(|node| f64::from(node + 2 == count + end)));
    let inner = element.coefficients(layer.entity).into_iter().map(|shares| [shares, vec![0.0; 2]].concat());
    let chain: Vec<Vec<f64>> = [anchor(0)].into_iter().chain(inner).chain([anchor(1)]).collect();
    let length = distance(from, to) / (count - 1) as f64;
    for (link, pair) in chain.windows(2).enumerate() {
        let is_loose = (link == 0 && !layer.is_anchored[0]) || (link + 2 == count && !layer.is_anchored[1]);
        let rows = pair[0]
            .iter()
            .zip(&pair[1])
            .map(|(before, after)| along.map(|t| t * f64::from(!is_loose) * (after - before) / length));
        table.push_point(BAR_GAUGE * model.ground.size * length, 1.0, rows);
    }
}
