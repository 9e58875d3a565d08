//! What joins a row of piles to the ground that flows between them: a force per length that is bounded across the piles,
//! or along them. Each direction is a block, as only the first may vary.

use job::Piles;
use mesh::Cell;
use model::Model;

use super::beam::own_chain;
use super::jump::thickness;
use crate::fem::element::{Element, Shape, Tabulated, TracePoint};
use crate::fem::layer::{Anchors, Layer, Member, Outputs, Spot};
use crate::fem::segment::Segment;
use crate::material::{Fit, Medium, Section};

/// A point with less than this share of the greatest resistance has none.
const NONE: f64 = 1e-9;

pub struct Grip {
    pub piles: Piles,
    pub is_lateral: bool,
}

impl Grip {
    fn grade(&self, place: mesh::Point) -> f64 {
        let slope = self.piles.slope.as_ref().filter(|_| self.is_lateral);
        let gain = slope.map_or(0.0, |slope| (0..2).map(|k| slope.gradient[k] * (place[k] - slope.at[k])).sum());
        1.0 + gain / self.piles.lateral_resistance
    }
}

impl Member for Grip {
    fn components(&self, _: &Model) -> usize {
        1
    }

    fn medium(&self, model: &Model, _: f64, _: Fit, _: f64) -> Medium {
        let resistance = if self.is_lateral { self.piles.lateral_resistance } else { self.piles.axial_resistance };
        Medium::of_section(model, 1.0, Section::between([resistance / self.piles.spacing; 2], 0.0))
    }

    /// The ground's nodes, then the piles'.
    fn layers(&self, _: &Model, element: &dyn Element, cell: &Cell, edge: u8, _: &Anchors) -> Vec<Vec<Spot>> {
        let piles = own_chain(element.shape(), &Segment::of_edge(cell, edge));
        vec![element.shape().nodes_on(edge).map(Spot::Far).chain(piles).collect()]
    }

    fn tabulate(&self, _: &Model, element: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated) {
        let (direction, thickness) =
            (layer.segment(cell).frame()[usize::from(self.is_lateral)], thickness(element, cell, layer.entity));
        for TracePoint { at, area, shares } in element.trace(cell, layer.entity) {
            // A range of no width has no inside, so such a point is cut loose instead.
            let grade = Some(self.grade(cell.point(&at))).filter(|&grade| grade > NONE);
            let signed = shares.iter().map(|share| -share).chain(shares.iter().copied());
            let rows = signed.map(|share| direction.map(|x| x * share * f64::from(grade.is_some()) / thickness));
            table.push_point(area * thickness, grade.unwrap_or(1.0), rows);
        }
    }

    fn outputs(&self, _: &Shape) -> Option<Outputs> {
        None
    }
}
