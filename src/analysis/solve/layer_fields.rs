//! The water, the slip on interfaces and the force in bars, for a viewer. The last two show in the pieces of cells
//! that lie along them.

use model::record::{Field, Place};

use super::fields::{Canvas, Sampled};
use super::problem::Problem;
use super::state::in_lane;
use crate::fem::bernstein::{Barycentric, Powers};
use crate::fem::{Layer, Pack, thickness};
use crate::material::{BAR_GAUGE, Filling};

fn middle(dim: usize, nodes: &[Powers]) -> Barycentric {
    std::array::from_fn(|corner| nodes.iter().map(|node| node.place(dim)[corner]).sum::<f64>() / nodes.len() as f64)
}

impl Canvas {
    /// Those that the model has. The slip is relative to the displacement `longest`; a lower bound has none.
    pub fn of_ground(&self, problem: &Problem, sampled: &Sampled, longest: Option<f64>) -> Vec<Field> {
        let (ground, mesh, mut fields) = (&problem.context.model.ground, problem.mesh, Vec::new());
        if ground.water.is_some() {
            let of_cell = |(cell, ..): (usize, _, _)| {
                self.pieces.iter().map(move |piece| mesh.cells[cell].pore_pressure(&middle(mesh.dim, &piece.nodes)))
            };
            fields.push(Field {
                name: "pore_pressure",
                at: Place::Cell,
                components: 1,
                values: problem.space.cells().flat_map(of_cell).collect(),
            });
        }
        if let Some(longest) = longest.filter(|_| !ground.interfaces.is_empty()) {
            fields.push(self.along_layers(problem, "slip", |layer, pack, lane| {
                let Filling::Interface(_) = layer.filling else { return None };
                let scale =
                    thickness(pack.element, &mesh.cells[layer.cell], layer.entity) / longest.max(f64::MIN_POSITIVE);
                let slips = sampled.strain[pack.points()]
                    .iter()
                    .map(|jump| in_lane(jump, lane))
                    .map(|jump| jump[1].hypot(jump[2]));
                Some(scale * slips.sum::<f64>() / pack.weights.len() as f64)
            }));
        }
        if !ground.bars.is_empty() {
            fields.push(self.along_layers(problem, "bar_force", |layer, pack, lane| {
                let Filling::Member(_) = layer.filling else { return None };
                let [first, last] = layer.is_anchored.map(|is_anchored| usize::from(!is_anchored));
                let links = &sampled.state.stress[pack.points()][first..pack.weights.len() - last];
                Some(BAR_GAUGE * ground.size * links.iter().map(|stress| stress[0].0[lane]).fold(0.0, f64::max))
            }));
        }
        fields
    }

    /// `of_layer` gives a layer's value, if it has one.
    fn along_layers(
        &self,
        problem: &Problem,
        name: &'static str,
        of_layer: impl Fn(&Layer, Pack, usize) -> Option<f64>,
    ) -> Field {
        let (dim, count, mut first) = (problem.mesh.dim, self.pieces.len(), vec![0; problem.mesh.cells.len()]);
        problem.space.cells().enumerate().for_each(|(turn, (cell, ..))| first[cell] = turn * count);
        let mut values = vec![0.0f64; count * first.len()];
        for (layer, pack, lane) in problem.space.each_layer() {
            let Some(own) = of_layer(layer, pack, lane) else { continue };
            for (value, piece) in values[first[layer.cell]..].iter_mut().zip(&self.pieces) {
                if piece.nodes.iter().filter(|node| node.support() & !layer.entity == 0).count() >= dim {
                    *value = value.max(own);
                }
            }
        }
        Field { name, at: Place::Cell, components: 1, values }
    }
}
