//! The few cells that decide whether the loads do any work.

use job::{Action, Fix};
use mesh::Mesh;

use super::binding::Binding;

/// The loaded cells and the supported ones that touch them, in rising order. For a body force one cell that is
/// clearly free to fall stands for all.
pub fn loaded_cells(mesh: &Mesh, binding: &Binding) -> Vec<u32> {
    let Binding { model, materials, supports, loads, sheets, .. } = binding;
    let vertices = |cell: u32| mesh.cells[cell as usize][..=mesh.dim].iter().map(|&vertex| vertex as usize);
    let mut may_be_held = vec![[false; 3]; mesh.points.len()];
    for (fix, entities) in model.supports.iter().zip(supports) {
        let held = if let Fix::Components(held) = *fix { held } else { [true; 3] };
        for vertex in entities.iter().flat_map(|&entity| mesh.vertices(entity)) {
            (0..3).for_each(|k| may_be_held[vertex as usize][k] |= held[k]);
        }
    }

    let mut is_chosen = vec![false; mesh.cells.len()];
    let all = 0..mesh.cells.len() as u32;
    let loaded = loads.iter().chain(sheets.iter().map(|sheet| &sheet.1));
    loaded.flatten().for_each(|entity| is_chosen[entity.cell as usize] = true);
    // Some cell must carry what stands outside the body.
    is_chosen[0] |= !model.ground.framework.spans.is_empty();
    for load in model.loads.iter().filter(|load| matches!(load.action, Action::Gravity(_) | Action::Spin(_))) {
        let force = |cell: u32, vertex: usize| {
            let material = &model.materials[materials[cell as usize] as usize];
            match load.action {
                Action::Gravity(gravity) => gravity.map(|g| g * material.unit_weight),
                Action::Spin(spin) => spin.acceleration(mesh.points[vertex]).map(|a| a * material.density()),
                _ => [0.0; 3],
            }
        };
        let heavy = all.clone().filter(|&cell| vertices(cell).any(|vertex| force(cell, vertex) != [0.0; 3]));
        let can_fall =
            |cell: u32, vertex: usize| (0..3).any(|k| force(cell, vertex)[k] != 0.0 && !may_be_held[vertex][k]);
        match heavy.clone().find(|&cell| vertices(cell).any(|vertex| can_fall(cell, vertex))) {
            Some(cell) => is_chosen[cell as usize] = true,
            None => heavy.for_each(|cell| is_chosen[cell as usize] = true),
        }
    }

    let mut is_loaded = vec![false; mesh.points.len()];
    all.clone().filter(|&cell| is_chosen[cell as usize]).flat_map(vertices).for_each(|vertex| is_loaded[vertex] = true);
    for entity in supports.iter().flatten() {
        is_chosen[entity.cell as usize] |= vertices(entity.cell).any(|vertex| is_loaded[vertex]);
    }
    all.filter(|&cell| is_chosen[cell as usize]).collect()
}
