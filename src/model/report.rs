//! What `--check` prints.

use job::{Action, Job};
use mesh::{Entity, Mesh, Role};

use super::binding::{Binding, entry_of};
use super::demand::{Demand, likely_bytes};
use super::geometry::{Extent, Frame, counted};
use super::memory::{Estimate, in_units};
use super::resultants;
use super::select::label;

/// "12 edges, x = 0, y = 1 to 10", counting the entities of the highest dimension.
fn size_and_extent(mesh: &Mesh, frame: &Frame, entities: &[Entity]) -> String {
    let Some(dim) = entities.iter().map(|&entity| entity.dim()).max() else { return "empty".into() };
    let count = entities.iter().filter(|&&entity| entity.dim() == dim).count();
    format!("{}, {}", counted(mesh, count, dim), frame.extent(Extent::of_entities(mesh, entities.iter().copied())))
}

/// Lines that describe the mesh and each of its groups.
pub fn mesh_lines(mesh: &Mesh, frame: &Frame) -> Vec<String> {
    let (cells, extent) = (counted(mesh, mesh.cells.len(), mesh.dim), frame.extent(Extent::of_mesh(mesh)));
    let mut lines = vec![format!("Mesh: {}D, {cells}, {} vertices, {extent}", mesh.dim, mesh.points.len())];
    lines.push(if mesh.groups.is_empty() { "Groups: none" } else { "Groups:" }.into());
    let labels: Vec<_> = mesh.groups.iter().map(label).collect();
    let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0).min(40);
    for (group, label) in mesh.groups.iter().zip(labels) {
        lines.push(format!("  {label:width$}  {}", size_and_extent(mesh, frame, &group.members)));
    }
    lines
}

pub fn report(job: &Job, mesh: &Mesh, binding: &Binding, estimate: &Estimate, shares: &[f64]) -> String {
    let frame = Frame::of(mesh);
    let body = match &job.mesh.drawing {
        Some(drawing) => drawing.file.as_ref().map_or("its drawing".into(), |file| file.path.display().to_string()),
        None if job.mesh.terrain.is_some() => "its terrain".into(),
        None => job.mesh.file.display().to_string(),
    };
    let mut lines = vec![format!("Job: {}, on {body}", job.path.display())];
    lines.extend(mesh_lines(mesh, &frame));
    lines.extend(mesh.remarks.departure.iter().map(|own| crate::record::Simplification::of(own).sentence()));
    lines.push("Where the job applies:".into());
    let mut regions = vec![Vec::new(); job.materials.len()];
    mesh.whole_cells().zip(&binding.materials).for_each(|(cell, &material)| regions[material as usize].push(cell));
    for (section, parts) in [("material", &regions), ("support", &binding.supports), ("load", &binding.loads)] {
        for (index, entities) in parts.iter().enumerate() {
            let on_member = |member: usize| entry_of(job, Role::Member(member as u32));
            let load = job.loads.get(index).filter(|_| section == "load" && entities.is_empty());
            let support =
                job.supports.get(index).filter(|_| section == "support").and_then(|own| own.on_member.as_ref());
            let place = match load.map(|load| &load.action) {
                Some(Action::Member { member, at, .. }) => format!("{} at {at:?}", on_member(*member)),
                Some(Action::Rigid { body, .. }) => format!("rigid.{body}"),
                Some(Action::Spin(_)) => "spin".into(),
                Some(_) if load.is_some_and(|load| load.boundary.is_some()) => "outside the body".into(),
                Some(_) => "gravity".into(),
                None => match support {
                    Some(own) => format!("{} at {:?}", on_member(own.member), own.at),
                    None => size_and_extent(mesh, &frame, entities),
                },
            };
            lines.push(format!("  {:12}  {place}", format!("{section}.{index}")));
        }
    }
    let sheet = |(role, facets): &(_, Vec<_>)| {
        let ends = Vec::from_iter(binding.model.ground.framework.ends_of(*role).flatten());
        let free = (!ends.is_empty()).then(|| {
            format!("free of the ground at {}", frame.extent(ends.into_iter().fold(Extent::EMPTY, Extent::with)))
        });
        let parts = (!facets.is_empty()).then(|| size_and_extent(mesh, &frame, facets)).into_iter().chain(free);
        format!("  {:12}  {}", entry_of(job, *role), Vec::from_iter(parts).join("; "))
    };
    lines.extend(binding.sheets.iter().map(sheet));
    lines.extend(resultants::lines(job.analysis.goal, mesh, &frame, binding));
    let refined = if job.mesh.refine > 0 { format!(" after mesh.refine = {}", job.mesh.refine) } else { String::new() };
    lines.push(format!("Size: {} cells{refined}, about {} unknowns", estimate.cells, estimate.unknowns));
    let largest_share = shares.iter().copied().fold(0.0, f64::max) / shares.iter().sum::<f64>();
    let bytes = likely_bytes(job, &binding.model, estimate, shares.len());
    lines.push(format!(
        "Estimated memory: {} in all, {} per rank on {} rank{}",
        in_units(bytes),
        in_units(bytes * largest_share),
        shares.len(),
        if shares.len() == 1 { "" } else { "s" }
    ));
    let demand = Demand::new(job, &binding.model, estimate.cells).filter(|_| job.analysis.has_target());
    lines.extend(demand.map(|Demand { cells, order }| {
        let cells = (cells / 100.0).ceil() * 100.0;
        format!("That is for about {cells} cells of order {order}, which a target like this one tends to need")
    }));
    lines.join("\n") + "\n"
}
