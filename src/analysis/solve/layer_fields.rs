//! The water and the members, for a viewer. A member shows in the subcells that lie along it.

use mesh::{Cell, Role, corners_in, whole_cell};
use model::Contact;
use model::record::{Field, Place};

use super::fields::{Canvas, Sampled};
use super::problem::Problem;
use crate::fem::bernstein::{Barycentric, Powers};
use crate::fem::{Outputs, Subcell, interface_on, tears};

fn middle(dim: usize, nodes: &[Powers]) -> Barycentric {
    std::array::from_fn(|corner| nodes.iter().map(|node| node.place(dim)[corner]).sum::<f64>() / nodes.len() as f64)
}

fn contact(cell: &Cell, facet: u8, is_torn: bool) -> Contact {
    if interface_on(cell, facet).is_none() {
        return if is_torn { Contact::Band } else { Contact::None };
    }
    let beyond = cell.roles_of(facet).find_map(|role| match role {
        Role::Support(_) => Some(Contact::Support),
        Role::Rigid(_) => Some(Contact::Rigid),
        _ => None,
    });
    beyond.unwrap_or(Contact::Body)
}

impl Canvas {
    /// Those that the model has. A motion is relative to the displacement `longest`; a lower bound has none.
    /// # Collective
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
        if mesh.dim == 3 && !ground.interfaces.is_empty() && longest.is_some() {
            fields.push(self.contacts(problem));
        }
        for outputs in problem.space.outputs() {
            let unit = if outputs.is_motion { longest } else { Some(1.0) };
            fields.extend(unit.map(|unit| self.of_members(problem, sampled, outputs, unit.max(f64::MIN_POSITIVE))));
        }
        fields
    }

    /// # Collective
    fn contacts(&self, problem: &Problem) -> Field {
        let Problem { comm, mesh, .. } = *problem;
        let (tears, outer) = (tears(comm, problem.context.model, mesh), mesh.outer_facets(comm));
        let of_facet = |index: usize, subcell: &Subcell, opposite: usize| {
            let others = subcell.nodes[..4].iter().enumerate().filter(|node| node.0 != opposite);
            let (cell, facet) = (&mesh.cells[index], others.fold(0, |bits, (_, node)| bits | node.support()));
            let is_torn = outer[index] & !facet == 0
                && corners_in(facet).any(|corner| tears.contains_key(&cell.vertices[corner]));
            if facet == whole_cell(3) { Contact::None } else { contact(cell, facet, is_torn) }
        };
        let subcells = problem.space.cells().flat_map(|(cell, ..)| self.subcells.iter().map(move |own| (cell, own)));
        let values = subcells.map(|(cell, own)| Contact::packed(std::array::from_fn(|k| of_facet(cell, own, k))));
        Field { name: Contact::FIELD, at: Place::Cell, components: 1, values: values.collect() }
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
