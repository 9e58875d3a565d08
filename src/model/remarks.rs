//! Where the job says one thing and the mesh file another. The job has its way, but what can raise the result must be meant.

use base::doubt::{Topic, raise};
use job::{Action, Job, Kind, LoadEntry, Selector};
use mesh::{Lack, Remarks, Theory};
use tracing::warn;

use super::left_out;
use super::physics::Model;

const MAX_LISTED: usize = 5;

pub fn warn_of_differences(job: &Job, remarks: &Remarks, model: &Model) {
    let path = job.path.display();
    for (name, theory) in &remarks.theories {
        let (words, kind) = match theory {
            Theory::PlaneStrain => ("plane strain", Some(Kind::PlaneStrain)),
            Theory::PlaneStress => ("plane stress", Some(Kind::PlaneStress)),
            Theory::Axisymmetric => ("an axisymmetric body", Some(Kind::Axisymmetric)),
            Theory::GeneralisedPlaneStrain => ("generalised plane strain", None),
            Theory::AxisymmetricWithTwist => ("an axisymmetric body with twist", None),
        };
        let cure = match kind {
            Some(kind) if kind == model.kind => continue,
            Some(kind) => format!("if the deck is right, write kind = \"{}\"", <&str>::from(kind)),
            None => "for that, mesh the body in 3D".to_owned(),
        };
        warn!("{path}: model.kind: the deck's {name} elements are for {words}, which the job does not solve; {cure}");
    }
    doubt_lacks(job, &remarks.lacks);
    match &job.mesh.left_out {
        // The translation has dealt with the sections.
        Some(topics) => left_out::report(job, topics),
        None => doubt_sections(job, remarks, model),
    }
}

fn doubt_sections(job: &Job, remarks: &Remarks, model: &Model) {
    let path = job.path.display();
    let has_force = model
        .loads
        .iter()
        .any(|load| matches!(load.action, Action::Force(_) | Action::Rigid { .. } | Action::Member { .. }));
    let mut own = Vec::from_iter(model.materials.iter().map(|material| material.thickness()));
    own.sort_unstable_by(f64::total_cmp);
    own.dedup();
    let is_stress = model.kind == Kind::PlaneStress;
    let of_thickness = match remarks.thicknesses[..] {
        _ if own == remarks.thicknesses => None,
        [thinnest, .., thickest] => Some(format!(
            "{path}: the deck's sections have a thickness from {thinnest} to {thickest}, but the job's differ; {}",
            if is_stress {
                "give each part a [[material]] with its `thickness`"
            } else {
                "multiply each part's strength, stiffness, weight and tractions by its thickness"
            }
        )),
        [thickness] if is_stress && (has_force || own.len() > 1) => Some(format!(
            "{path}: the deck's section has a thickness of {thickness}, but the job has another; write thickness = \
             {thickness} in each [[material]], and a `force` as a total"
        )),
        [thickness] if has_force && model.kind == Kind::PlaneStrain => Some(format!(
            "{path}: the deck's section has a thickness of {thickness}, but a `force` is per unit thickness; divide \
             a total force by {thickness}"
        )),
        _ => None,
    };
    of_thickness.into_iter().for_each(|text| raise(Topic::Thickness, text));
    if remarks.materials.len() > 1 && model.materials.len() == 1 {
        let text = format!(
            "{path}: material: the deck's sections have {} materials, such as {:?}, but the job has one for all cells; \
             give each its [[material]]",
            remarks.materials.len(),
            &remarks.materials[..remarks.materials.len().min(MAX_LISTED)]
        );
        raise(Topic::Materials, text);
    }
}

/// A load on a group has that group's caveats, so only weight and positions are left to ask.
fn doubt_lacks(job: &Job, lacks: &[Lack]) {
    let would_bear = |lack: &Lack, load: &LoadEntry| {
        let meets = |selector: &Selector| match (selector, lack.bounds) {
            (Selector::Position(ranges), Some([low, high])) => {
                (0..3).all(|axis| ranges[axis].is_none_or(|[from, to]| low[axis] <= to && high[axis] >= from))
            }
            _ => false,
        };
        matches!(load.action, Action::Gravity(_) | Action::Spin(_))
            || load.boundary.iter().flat_map(|own| &own.0).any(meets)
    };
    let mut loads = job.loads.iter().enumerate();
    if let Some((index, lack)) =
        loads.find_map(|(index, load)| Some((index, lacks.iter().find(|lack| would_bear(lack, load))?)))
    {
        let text = format!(
            "{}: load.{index}: the mesh lacks {}, so this load is lost there; save the whole body as cells",
            job.path.display(),
            lack.part
        );
        raise(Topic::Mesh, text);
    }
}
