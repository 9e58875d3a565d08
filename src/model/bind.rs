//! Says for each cell of the whole mesh what it is made of, and what holds and loads it.

use job::{Job, Kind};
use mesh::Mesh;

use super::binder::Binder;
use super::binding::Binding;
use super::error::ModelError;
use super::geometry::{Extent, Frame};
use super::physics::{Ground, Model};
use super::{beams, bodies, cuts, drift, ground, overhangs, struts, varying, water, wedges};

/// A radius within this share of the mesh's diagonal below zero is rounding noise, even from single precision.
const AXIS_NOISE: f64 = 1e-6;

/// Changes the mesh only to put the points of an axisymmetric model's axis exactly on it, and to straighten plates.
pub fn bind(job: &Job, mesh: &mut Mesh) -> Result<Binding, ModelError> {
    let frame = Frame::of(mesh);
    let kind = kind(job, mesh).map_err(|problem| ModelError::new("model.kind", problem))?;
    if kind == Kind::Axisymmetric {
        snap_to_axis(job, mesh, &frame)?;
    }
    overhangs::clear_caveats(job, mesh);
    let binder = Binder { job, mesh, frame };
    cuts::check(&binder)?;
    let (materials, regions) = binder.materials()?;
    let supports = job.supports.iter().enumerate().map(|(index, entry)| binder.support(index, entry));
    let (fixes, supports) = supports.collect::<Result<_, _>>()?;
    let loads = job.loads.iter().enumerate().map(|(index, entry)| binder.load(index, entry));
    let (actions, loads) = loads.collect::<Result<_, _>>()?;
    let ground = Ground { size: binder.frame.size, ..Ground::default() };
    let model = Model { kind, order: job.order, materials: Vec::new(), supports: fixes, loads: actions, ground };
    let (sheets, joints, on_members, shore) = Default::default();
    let mut binding = Binding { model, materials, regions, supports, loads, sheets, joints, on_members, shore };
    ground::bind(&binder, &mut binding)?;
    beams::bind(&binder, &mut binding)?;
    struts::bind(&binder, &mut binding)?;
    binding.model.materials = ground::materials(&binder, &binding.materials)?;
    varying::apply_thicknesses(&binder, &mut binding)?;
    ground::warn_of_tight_drains(&binder, &binding);
    ground::check_interfaces(&binder, &binding)?;
    ground::press_both_sides(&binder, &mut binding)?;
    drift::check(&binder, &binding)?;
    wedges::doubt_dilation(&binder, &binding);
    water::bind(&binder, &mut binding)?;
    binding.model.ground.rigids = bodies::bind(&binder, &binding)?;
    beams::straighten(job, mesh, &binding);
    Ok(binding)
}

fn kind(job: &Job, mesh: &Mesh) -> Result<Kind, String> {
    let file = job.mesh.file.display();
    let choices = "kind = \"plane_strain\", \"plane_stress\" or \"axisymmetric\" under [model]";
    match (job.kind, mesh.dim) {
        (None, 3) => Ok(Kind::Solid),
        (Some(kind), dim) if kind.dim() == dim => Ok(kind),
        (None, _) => Err(format!("{file} is a 2D mesh, so the job must say what it stands for; add {choices}")),
        (Some(_), 2) => {
            Err(format!("\"solid\" needs a 3D mesh, but {file} is 2D; mesh the volume, or write {choices}"))
        }
        (Some(_), _) => Err(format!("this kind needs a 2D mesh, but {file} is 3D; write kind = \"solid\"")),
    }
}

fn snap_to_axis(job: &Job, mesh: &mut Mesh, frame: &Frame) -> Result<(), ModelError> {
    let noise = AXIS_NOISE * frame.size;
    let nodes = mesh.points.iter_mut().chain(mesh.midpoints.iter_mut().flatten());
    let mut beyond = None;
    for node in nodes {
        if node[0] < -noise {
            beyond = Some(beyond.unwrap_or(Extent::EMPTY).with(*node));
        } else if node[0] < noise * AXIS_NOISE {
            node[0] = 0.0;
        }
    }
    let Some(beyond) = beyond else { return Ok(()) };
    let (file, place, radius) = (job.mesh.file.display(), frame.extent(beyond), frame.name(0));
    let problem = format!(
        "{file} has a negative radius at {place}; in an axisymmetric model {radius} is the radius, so mesh only \
         {radius} >= 0"
    );
    Err(ModelError::new("model.kind", problem))
}
