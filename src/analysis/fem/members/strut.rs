//! A strut: one point, whose strain is the stretch between two joints.

use mesh::Cell;
use model::Model;

use super::beam::GAUGE;
use crate::fem::element::{Element, Shape, Tabulated};
use crate::fem::layer::{FREE, Layer, Member, Outputs, Spot, joint};
use crate::fem::segment::Segment;
use crate::material::{Fit, Medium, Section, Tensor};

pub struct Strut {
    /// In compression and in tension.
    strengths: [f64; 2],
    gauge: f64,
}

impl Strut {
    pub fn new(model: &Model, strut: &job::Strut) -> Self {
        Self { strengths: [strut.compressive_strength, strut.tensile_strength], gauge: GAUGE * model.ground.size }
    }
}

impl Member for Strut {
    fn components(&self, _: &Model) -> usize {
        1
    }

    fn medium(&self, model: &Model, _: f64, _: Fit, least: f64) -> Medium {
        Medium::of_section(model, 1.0 / GAUGE, Section::between(self.strengths.map(|own| own / self.gauge), least))
    }

    fn on_span(&self, model: &Model, _: &dyn Element, segment: &Segment) -> Option<Vec<Spot>> {
        Some(Vec::from([0, 1].map(|end| joint(model, segment.vertices[end], segment.ends[end], FREE))))
    }

    fn tabulate(&self, _: &Model, _: &dyn Element, cell: &Cell, layer: &Layer, table: &mut Tabulated) {
        let segment = layer.segment(cell);
        let rows = [-1.0, 1.0].map(|sign| segment.frame()[0].map(|x| sign * x / segment.length()));
        table.push_point(self.gauge * segment.length(), 1.0, rows.into_iter());
    }

    fn outputs(&self, _: &Shape) -> Option<Outputs> {
        None
    }

    fn piece_of_stress(&self, _: f64, stress: &[Tensor]) -> Option<Vec<f64>> {
        Some(vec![self.gauge * stress[0][0]])
    }

    fn piece_of_motion(&self, velocity: &[f64]) -> Option<Vec<f64>> {
        Some(velocity.to_vec())
    }

    fn section(&self, _: &dyn Element, _: f64, stress: &[Tensor], _: f64) -> Option<[f64; 4]> {
        let force = self.gauge * stress[0][0];
        let strength = self.strengths[usize::from(force > 0.0)];
        Some([force, 0.0, 0.0, if strength > 0.0 { force.abs() / strength } else { 0.0 }])
    }
}
