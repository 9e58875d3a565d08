//! That every index in a model and its mesh has something to point to, and every number makes sense.

use job::{Action, Joint, Kind, Spin, Strength};
use mesh::{LocalMesh, Role, edges};
use model::Model;

use super::algebra::{Vector, norm};
use super::check::{Fault, require, require_ordinary};
use super::members;
use super::strength::is_physical;

pub fn check(model: &Model, mesh: &LocalMesh) -> Result<(), Fault> {
    if mesh.cells.is_empty() || mesh.dim != model.kind.dim() {
        return Err(Fault::Damaged("its mesh is empty, or not of its model's dimension".into()));
    }
    let is_in_plane = |vector: &Vector| mesh.dim == 3 || vector[2] == 0.0;
    for (index, material) in model.materials.iter().enumerate() {
        require_ordinary(&[material.young, material.unit_weight, material.density(), material.thickness()], || {
            format!("material {index}")
        })?;
        let fits = (material.options.thickness.is_none() || model.kind == Kind::PlaneStress)
            && (model.kind == Kind::PlaneStrain || !matches!(material.strength, Strength::AnisotropicClay(_)));
        require(fits, "the model", || format!("material {index} is not for this kind of model"))?;
        require(is_physical(material), "the model", || format!("material {index} has a value out of its range"))?;
    }
    for (index, load) in model.loads.iter().enumerate() {
        let vector = match load.action {
            Action::Traction(vector) | Action::Force(vector) | Action::Gravity(vector) => vector,
            Action::Pressure(pressure) => [pressure, 0.0, 0.0],
            Action::LinearTraction(value, slopes) => {
                require_ordinary(slopes.map(|own| [own.gradient, own.at]).as_flattened().as_flattened(), || {
                    format!("load {index}")
                })?;
                [0, 1, 2].map(|k| value[k].abs().max(norm(&slopes[k].gradient)))
            }
            Action::Spin(Spin { speed, centre, axis }) => {
                require_ordinary(&[speed], || format!("load {index}"))?;
                let fits = match model.kind {
                    Kind::Solid => true,
                    Kind::Axisymmetric => [centre[0], axis[0], axis[2]] == [0.0; 3],
                    _ => axis[2] == 0.0 || axis[..2] == [0.0; 2],
                };
                let is_unit = (norm(&axis) - 1.0).abs() < 1e-12;
                require(fits && is_unit, "the loads", || {
                    format!("load {index} spins about no axis that the model has")
                })?;
                centre
            }
            Action::Member { force, .. } => force,
            Action::Rigid { body, force, .. } if body < model.ground.rigids.len() => force,
            Action::Rigid { .. } => return Err(Fault::Damaged(format!("load {index} is on an unknown rigid body"))),
        };
        require_ordinary(&vector, || format!("load {index}"))?;
        require(is_in_plane(&vector), "the loads", || format!("load {index} acts out of the plane"))?;
    }
    check_ground(model, mesh)?;
    for cell in &mesh.cells {
        let exists = |role| match role {
            Role::Support(index) => (index as usize) < model.supports.len(),
            Role::Load(index) => (index as usize) < model.loads.len(),
            Role::Rigid(index) => (index as usize) < model.ground.rigids.len(),
            Role::Interface(index) => (index as usize) < model.ground.interfaces.len(),
            Role::Member(index) => (index as usize) < model.ground.members.len(),
            Role::Head(_) | Role::SeepageFace | Role::Pond => true,
        };
        let tags_fit = cell.tags.iter().all(|tag| (1..2 << mesh.dim).contains(&tag.corners) && exists(tag.role));
        if !tags_fit || cell.material as usize >= model.materials.len() {
            return Err(Fault::Damaged(format!("cell {} has an unknown material, support or load", cell.id)));
        }
        let midpoints = cell.midpoints.iter().flat_map(|points| &points[..edges(mesh.dim).len()]);
        for node in cell.corners.iter().chain(midpoints) {
            require_ordinary(node, || format!("a node of cell {}", cell.id))?;
        }
        require(cell.corners.iter().all(is_in_plane), "the mesh", || format!("cell {} is out of the plane", cell.id))?;
        let has_radii = model.kind != Kind::Axisymmetric || cell.corners.iter().all(|corner| corner[0] >= 0.0);
        require(has_radii, "the mesh", || format!("cell {} has a negative radius", cell.id))?;
    }
    Ok(())
}

fn check_ground(model: &Model, mesh: &LocalMesh) -> Result<(), Fault> {
    let (ground, is_plane) = (&model.ground, matches!(model.kind, Kind::PlaneStrain | Kind::PlaneStress));
    let is_sound = |joint: &Joint| {
        joint.cohesion >= 0.0
            && (0.0..90.0).contains(&joint.friction_angle)
            && joint.tensile_strength.is_none_or(|own| own >= 0.0)
    };
    require(ground.interfaces.iter().all(is_sound), "the model", || {
        "an interface has a value out of its range".into()
    })?;
    for member in &ground.members {
        require(is_plane && members::is_sound(member), "the model", || {
            format!("a {} is not in a plane, or has no strength", member.noun())
        })?;
    }
    let is_possible = |[shift, spin]: &[Vector; 2]| match model.kind {
        Kind::Solid => true,
        Kind::Axisymmetric => [shift[0], shift[2]] == [0.0; 2] && *spin == [0.0; 3],
        _ => [shift[2], spin[0], spin[1]] == [0.0; 3],
    };
    for rigid in &ground.rigids {
        require_ordinary(rigid.motions.as_flattened().as_flattened(), || format!("the rigid body {:?}", rigid.name))?;
        require(rigid.motions.iter().all(is_possible), "the model", || {
            format!("the rigid body {:?} leaves the plane", rigid.name)
        })?;
    }
    for (cell, water) in mesh.cells.iter().filter_map(|cell| Some((cell, cell.water.as_ref()?))) {
        require_ordinary(&[water.pore, water.standing].concat(), || format!("the water in cell {}", cell.id))?;
        require(model.kind != Kind::PlaneStress, "the model", || "a plane stress has no pore pressure".into())?;
    }
    Ok(())
}
