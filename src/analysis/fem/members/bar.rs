//! Reinforcement: a bar along edges, with a force from zero to its strength.

use mesh::vector::{distance, length, minus, plus, unit};
use mesh::{Cell, Point, Role, corners_in};
use model::{Model, STRAIGHT_BAR};

use crate::fem::element::{Element, Shape, Tabulated};
use crate::fem::layer::{Anchors, FREE, Layer, Member, Outputs, Spot, joint};
use crate::fem::supports::Restraint;
use crate::material::{Fit, Medium, Section, Tensor};

/// Its thickness, as a share of the body's size. It turns the force into a stress.
const GAUGE: f64 = 0.01;
/// Of an anchor that takes no force.
const LOOSE: Restraint = Restraint::Components(None, [true; 3]);

pub struct Bar {
    strength: f64,
    thickness: f64,
}

impl Bar {
    pub fn new(model: &Model, strength: f64) -> Self {
        Self { strength, thickness: GAUGE * model.ground.size }
    }

    /// At each point.
    fn forces(&self, layer: &Layer, stress: &[Tensor]) -> Vec<f64> {
        let force = |(link, stress): (usize, &Tensor)| self.thickness * stress[0] * f64::from(is_taut(layer, link));
        stress.iter().enumerate().map(force).collect()
    }
}

/// A force passes along edges that continue one another, and into what they end at, but not round a bend.
fn restraint(model: &Model, meeting: &[(Role, Point)]) -> Restraint {
    match *meeting {
        _ if meeting.len() > 2 || !meeting.iter().all(|own| model.ground.is_bar(own.0)) => FREE,
        [(_, a), (_, b)] if length(plus(a, 1.0, b)) <= STRAIGHT_BAR => {
            let [x, y, _] = unit(if a < b { minus(a, b) } else { minus(b, a) });
            Restraint::Roller { support: None, normal: [-y, x, 0.0], area: 1.0 }
        }
        _ => LOOSE,
    }
}

/// Whether a link can take a force. The first and the last lead to the anchors.
fn is_taut(layer: &Layer, link: usize) -> bool {
    let last = layer.spots.len() - 2;
    let is_loose = |node: usize| matches!(&layer.spots[node], Spot::Own(own) if own.restraint == LOOSE);
    !(link == 0 && is_loose(last) || link == last && is_loose(last + 1))
}

impl Member for Bar {
    fn components(&self, _: &Model) -> usize {
        1
    }

    /// It is as stiff as a slice of the whole body.
    fn medium(&self, model: &Model, _: f64, _: Fit, least: f64) -> Medium {
        Medium::of_section(model, 1.0 / GAUGE, Section::between([0.0, self.strength / self.thickness], least))
    }

    /// The nodes on the edge, then its two anchors.
    fn layers(&self, model: &Model, element: &dyn Element, cell: &Cell, edge: u8, anchors: &Anchors) -> Vec<Vec<Spot>> {
        let anchor = |corner: usize| {
            joint(
                model,
                cell.vertices[corner],
                cell.corners[corner],
                restraint(model, &anchors[&cell.vertices[corner]]),
            )
        };
        vec![element.shape().nodes_on(edge).map(Spot::Far).chain(corners_in(edge).map(anchor)).collect()]
    }

    /// The links between one anchor, the Bernstein coefficients along the edge, and the other anchor. For the lower
    /// bound, whose nodes are multipliers, that makes each stress a coefficient of the force.
    fn tabulate(&self, _: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated) {
        let [from, to] = [layer.entity.trailing_zeros(), layer.entity.ilog2()].map(|end| cell.corners[end as usize]);
        let (count, along) = (layer.keys.len(), unit(minus(to, from)));
        let anchor = |end: usize| Vec::from_iter((0..count).map(|node| f64::from(node + 2 == count + end)));
        let inner = element.coefficients(layer.entity).into_iter().map(|shares| [shares, vec![0.0; 2]].concat());
        let chain: Vec<Vec<f64>> = [anchor(0)].into_iter().chain(inner).chain([anchor(1)]).collect();
        let length = distance(from, to) / (count - 1) as f64;
        for (link, pair) in chain.windows(2).enumerate() {
            let row = |(before, after)| along.map(|t| t * f64::from(is_taut(layer, link)) * (after - before) / length);
            table.push_point(self.thickness * length, 1.0, pair[0].iter().zip(&pair[1]).map(row));
        }
    }

    /// For each edge, the coefficients of the force, and the two anchors.
    fn outputs(&self, shape: &Shape) -> Option<Outputs> {
        Some(Outputs { field: "bar_force", is_motion: false, columns: [3 * (shape.points[0].degree() + 2), 3 * 4] })
    }

    fn store_stress(&self, layer: &Layer, stress: &[Tensor], columns: &mut [f64]) {
        layer.store_by_facet(&self.forces(layer, stress), columns);
    }

    fn store_motion(&self, layer: &Layer, velocity: &[f64], columns: &mut [f64]) {
        layer.store_by_facet(&velocity[velocity.len() - 4..], columns);
    }

    fn shown(&self, _: &dyn Element, _: &Cell, layer: &Layer, stress: &[Tensor], _: &[Tensor]) -> f64 {
        self.forces(layer, stress).into_iter().fold(0.0, f64::max)
    }
}
