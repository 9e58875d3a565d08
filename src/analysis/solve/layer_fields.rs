//! The water and the members, for a viewer. A member shows in the subcells that lie along it.

use model::record::{Field, Place};

use super::fields::{Canvas, Sampled};
use super::problem::Problem;
use crate::fem::Outputs;
use crate::fem::bernstein::{Barycentric, Powers};

fn middle(dim: usize, nodes: &[Powers]) -> Barycentric {
    std::array::from_fn(|corner| nodes.iter().map(|node| node.place(dim)[corner]).sum::<f64>() / nodes.len() as f64)
}

impl Canvas {
    /// Those that the model has. A motion is relative to the displacement `longest`; a lower bound has none.
    pub fn of_ground(&self, problem: &Problem, sampled: &Sampled, longest: Option<f64>) -> Vec<Field> {
        let (ground, mesh, mut fields) = (&problem.context.model.ground, problem.mesh, Vec::new());
        if ground.water.is_some() {
            let of_cell = |(cell, ..): (usize, _, _)| {
                self.subcells
                    .iter()
                    .map(move |subcell| mesh.cells[cell].pore_pressure(&middle(mesh.dim, &subcell.nodes)))
            };
            let values = problem.space.cells().flat_map(of_cell).collect();
            fields.push(Field { name: "pore_pressure", at: Place::Cell, components: 1, values });
        }
        for outputs in problem.space.outputs() {
            let unit = if outputs.is_motion { longest } else { Some(1.0) };
            fields.extend(unit.map(|unit| self.of_members(problem, sampled, outputs, unit.max(f64::MIN_POSITIVE))));
        }
        fields
    }

    fn of_members(&self, problem: &Problem, sampled: &Sampled, outputs: Outputs, unit: f64) -> Field {
        let (count, mut first) = (self.subcells.len(), vec![0; problem.mesh.cells.len()]);
        problem.space.cells().enumerate().for_each(|(turn, (cell, ..))| first[cell] = turn * count);
        let mut values = vec![0.0f64; count * first.len()];
        for (layer, pack, lane) in problem.space.layers_with(outputs).filter(|own| own.0.span.is_none()) {
            let [stress, strain] = [&sampled.state.stress, &sampled.strain].map(|field| pack.at_points(field, lane));
            let own = layer.member.shown(pack.element, &problem.mesh.cells[layer.cell], layer, &stress, &strain) / unit;
            for (value, subcell) in values[first[layer.cell]..].iter_mut().zip(&self.subcells) {
                if subcell.nodes.iter().filter(|node| node.support() & !layer.entity == 0).count()
                    >= layer.entity.count_ones() as usize
                {
                    *value = value.max(own);
                }
            }
        }
        Field { name: outputs.field, at: Place::Cell, components: 1, values }
    }
}
