//! Binds the interfaces and the members, and what of a material depends on the mesh.

use job::{Action, Job, Joint, Kind, Material, MaterialEntry, Selection, WaterSource};
use mesh::vector::{length, minus, plus, unit};
use mesh::{Entity, Point, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::binder::Binder;
use super::binding::{Binding, entry_of};
use super::error::ModelError;
use super::geometry::counted;
use super::physics::STRAIGHT_BAR;
use super::select::Purpose;

type Sheet = (Role, Vec<Entity>);

/// The rigid bodies get only their facets here.
pub fn bind(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let Binding { model, sheets, joints, on_members, .. } = binding;
    let (entries, kind) = (&binder.job.ground, model.kind);
    if let Some((_, member)) =
        entries.members.first().filter(|_| !matches!(kind, Kind::PlaneStrain | Kind::PlaneStress))
    {
        let problem = format!("{}s exist in plane strain and plane stress only; remove them", member.noun());
        return Err(ModelError::new(member.section(), problem));
    }
    model.ground.members = entries.members.iter().map(|own| own.1.clone()).collect();
    let mut wanted: Vec<(Role, &Selection)> = Vec::new();
    wanted.extend((0..).map(Role::Rigid).zip(entries.rigids.iter().map(|rigid| &rigid.boundary)));
    wanted.extend((0..).map(Role::Interface).zip(entries.interfaces.iter().map(|own| &own.0)));
    wanted.extend((0..).map(Role::Member).zip(entries.members.iter().map(|own| &own.0)));
    if let Some(WaterSource::Seepage(heads, face)) = entries.water.as_ref().map(|water| &water.source) {
        wanted.extend((0..).map(Role::Head).zip(heads.iter().map(|own| &own.0)));
        wanted.extend(face.iter().map(|face| (Role::SeepageFace, face)));
    }
    for (role, selection) in wanted {
        let of_beam = model.ground.beam(role).map(|_| super::overhangs::on_body(binder.job, binder.mesh, selection));
        sheets.push((role, sheet(binder, kind, role, of_beam.as_ref().unwrap_or(selection))?));
    }
    refuse_overlaps(binder, sheets)?;
    let identity = |&facet: &Entity| binder.mesh.identity(facet);
    let mut on_bars = FxHashSet::default();
    for sheet in sheets.iter().filter(|sheet| matches!(sheet.0, Role::Member(_))) {
        on_members.extend(sheet.1.iter().map(identity));
        if model.ground.is_bar(sheet.0) {
            on_bars.extend(sheet.1.iter().map(identity));
            warn_of_bends(binder, sheet);
        }
    }
    for (sheet, entry) in sheets.iter().filter(|sheet| matches!(sheet.0, Role::Interface(_))).zip(&entries.interfaces) {
        let along_bars = sheet.1.iter().filter(|facet| on_bars.contains(&identity(facet))).count();
        let joint = Joint { tensile_strength: tension(binder, sheet, entry.1, along_bars)?, ..entry.1 };
        model.ground.interfaces.push(joint);
        joints.extend(sheet.1.iter().map(|facet| (identity(facet), joint)));
    }
    Ok(())
}

/// With no friction to limit its tension an interface opens freely, but ground does not part from a bar.
fn tension(
    binder: &Binder,
    (role, facets): &Sheet,
    joint: Joint,
    along_bars: usize,
) -> Result<Option<f64>, ModelError> {
    match joint.tensile_strength {
        Some(written) => Ok(Some(written).filter(|own| own.is_finite())),
        None if joint.friction_angle > 0.0 || along_bars == facets.len() => Ok(None),
        None if along_bars == 0 => Ok(Some(0.0)),
        None => {
            let problem = "only a part of this lies along a bar, where the default tensile_strength is inf, and \
                           elsewhere it is 0; write one, or give each part its own [[interface]]";
            Err(ModelError::new(key_of(binder.job, *role), problem))
        }
    }
}

fn key_of(job: &Job, role: Role) -> String {
    if role == Role::SeepageFace { entry_of(job, role) } else { format!("{}.boundary", entry_of(job, role)) }
}

fn sheet(binder: &Binder, kind: Kind, role: Role, selection: &Selection) -> Result<Vec<Entity>, ModelError> {
    let cure = "it must lie on the sides of cells, so embed it in the mesh, or draw it as a [[geometry.line]]";
    let facets = binder.facets(Purpose::Sheet, &key_of(binder.job, role), selection, cure)?;
    let is_axis = |&facet: &Entity| binder.mesh.corners(facet).all(|point| point[0] == 0.0);
    if kind == Kind::Axisymmetric && facets.iter().any(is_axis) {
        let problem = "this lies on the axis, which has no area; leave the axis out";
        return Err(ModelError::new(key_of(binder.job, role), problem));
    }
    Ok(facets)
}

/// A facet has at most one interface, member and head, and no member where it is rigid.
fn refuse_overlaps(binder: &Binder, sheets: &[Sheet]) -> Result<(), ModelError> {
    let mut owners = FxHashMap::default();
    for (role, facets) in sheets {
        let class = std::mem::discriminant(if let Role::Member(_) = role { &Role::Rigid(0) } else { role });
        for &facet in facets {
            if let Some(first) = owners.insert((class, binder.mesh.identity(facet)), *role) {
                let problem = format!(
                    "{} lies there too, at {}; they must not overlap",
                    entry_of(binder.job, first),
                    binder.place([facet])
                );
                return Err(ModelError::new(key_of(binder.job, *role), problem));
            }
        }
    }
    Ok(())
}

pub fn warn_of_tight_drains(binder: &Binder, binding: &Binding) {
    let rigid = binding.identities(binder.mesh, |role| binding.model.ground.is_wall(role));
    let drains = binding.facets(Role::SeepageFace).iter().copied();
    let covered: Vec<_> = drains.filter(|&facet| rigid.contains(&binder.mesh.identity(facet))).collect();
    if !covered.is_empty() {
        let text = format!("rigid bodies and plates are tight, so no water leaves at {}", binder.place(covered));
        binder.warn("water.seepage_face", text);
    }
}

fn warn_of_bends(binder: &Binder, (role, edges): &Sheet) {
    let mut directions: FxHashMap<u32, Vec<Point>> = FxHashMap::default();
    for &edge in edges {
        let ends: Vec<_> = binder.mesh.vertices(edge).zip(binder.mesh.corners(edge)).collect();
        for (from, to) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            directions.entry(from.0).or_default().push(unit(minus(to.1, from.1)));
        }
    }
    let bends =
        directions.iter().filter(|(_, own)| matches!(own[..], [a, b] if length(plus(a, 1.0, b)) > STRAIGHT_BAR));
    if let Some(&vertex) = bends.map(|bend| bend.0).min() {
        let place = binder.frame.point(binder.mesh.points[vertex as usize]);
        let text = format!(
            "the bar bends at {place}, and carries no force round a bend, as it would cut into the ground there. For \
             a hoop, use a [[plate]] with an axial_strength"
        );
        binder.warn(&key_of(binder.job, *role), text);
    }
}

/// An interface bears no load but a pressure within it, and on the outline it needs something to touch.
pub fn check_interfaces(binder: &Binder, binding: &Binding) -> Result<(), ModelError> {
    let (mesh, mut loaded) = (binder.mesh, FxHashMap::default());
    if binding.joints.is_empty() {
        return Ok(());
    }
    let mut backed = binding.identities(mesh, |role| binding.model.ground.is_wall(role));
    let on_beams = binding.identities(mesh, |role| binding.model.ground.beam(role).is_some());
    backed.extend(binding.supports.iter().flatten().map(|&entity| mesh.identity(entity)));
    for (index, (load, entities)) in binding.model.loads.iter().zip(&binding.loads).enumerate() {
        let is_within = |entity| matches!(load.action, Action::Pressure(_)) && !mesh.is_outer(entity);
        let is_bare = |own: &&Entity| !is_within(**own) && !on_beams.contains(&mesh.identity(**own));
        loaded.extend(entities.iter().filter(is_bare).map(|&own| (mesh.identity(own), index)));
    }
    for (role, facets) in binding.sheets.iter().filter(|sheet| matches!(sheet.0, Role::Interface(_))) {
        if let Some(load) = facets.iter().find_map(|&facet| loaded.get(&mesh.identity(facet))) {
            let problem = format!(
                "load.{load} lies on the interface, and it is not plain on which side; load a rigid body instead"
            );
            return Err(ModelError::new(key_of(binder.job, *role), problem));
        }
        let is_bare = |facet: &Entity| mesh.is_outer(*facet) && !backed.contains(&mesh.identity(*facet));
        let bare: Vec<_> = facets.iter().copied().filter(is_bare).collect();
        if !bare.is_empty() {
            let problem = format!(
                "the interface has nothing behind it on {} of the outline, at {}; put a support, a rigid body or a plate there, or \
                 name inner facets",
                counted(binder.mesh, bare.len(), binder.mesh.dim - 1),
                binder.place(bare)
            );
            return Err(ModelError::new(key_of(binder.job, *role), problem));
        }
    }
    Ok(())
}

/// Inside the body a pressure needs an interface, whose two sides it pushes apart.
pub fn press_both_sides(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let (mesh, joints) = (binder.mesh, &binding.joints);
    for (index, (load, facets)) in binding.model.loads.iter().zip(&mut binding.loads).enumerate() {
        let Action::Pressure(_) = load.action else { continue };
        let behind: Vec<_> = facets.iter().filter_map(|&facet| mesh.other_side(facet)).collect();
        let solid: Vec<_> = behind.iter().copied().filter(|&own| !joints.contains_key(&mesh.identity(own))).collect();
        if !solid.is_empty() {
            let problem = format!(
                "a pressure has no direction inside the body, and the boundary has {} there, at {}; name an outer \
                 boundary, use `traction`, or make it a crack with an [[interface]]",
                counted(mesh, solid.len(), mesh.dim - 1),
                binder.place(solid)
            );
            return Err(ModelError::new(format!("load.{index}.boundary"), problem));
        }
        facets.extend(behind);
    }
    Ok(())
}

/// `of_cells` has each cell's material.
pub fn materials(binder: &Binder, of_cells: &[u32]) -> Result<Vec<Material>, ModelError> {
    let material = |(entry, index): (&MaterialEntry, u32)| {
        let mut material = entry.material;
        material.options.permeability = match entry.permeability.as_deref() {
            None => None,
            Some(&[all]) => Some([all; 3]),
            Some(each) => Some(binder.vector(&format!("material.{index}.permeability"), each)?),
        };
        let cells = binder.mesh.whole_cells().filter(|cell| of_cells[cell.cell as usize] == index);
        binder.grade(index as usize, &Vec::from_iter(cells), &mut material)?;
        Ok(material)
    };
    binder.job.materials.iter().zip(0..).map(material).collect()
}
