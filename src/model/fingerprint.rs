//! What a checkpoint must have in common with the job that resumes it. Checkpoints store these texts, so none
//! may change, and a new property gets a key of its own that is absent at its default.

use std::collections::{BTreeMap, BTreeSet};

use job::{Action, Fix, Job, Joint, Material, Member, Slope, Spin, Strength};
use mesh::{Entity, Mesh, Point, Role, edges};
use serde::{Deserialize, Serialize};

use super::binding::{Binding, entry_of};
use super::geometry::Frame;
use super::physics::{Ground, Model, Source, Water};
use super::table::WaterTable;

/// Changes whenever the same job and mesh would give other contents.
const FORMAT: u32 = 1;

/// The same on any number of ranks, and for any name, format or line ends of the mesh file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fingerprint {
    format: u32,
    /// A hash of the points and cells, in their order.
    mesh: String,
    /// By job key, a hash of where each material, support and load applies.
    places: BTreeMap<String, String>,
    /// By job key.
    values: BTreeMap<String, String>,
}

/// 64-bit FNV-1a of little-endian words.
fn hash(words: impl Iterator<Item = u64>) -> String {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", words.flat_map(u64::to_le_bytes).fold(0xcbf2_9ce4_8422_2325, step))
}

impl Fingerprint {
    pub(super) fn new(job: &Job, mesh: &Mesh, binding: &Binding) -> Self {
        let midpoints = mesh.midpoints.iter().flat_map(|cell| &cell[..edges(mesh.dim).len()]);
        // Adding zero turns -0 into 0.
        let coordinates = mesh.points.iter().chain(midpoints).flatten().map(|x| (x + 0.0).to_bits());
        let cells = mesh.cells.iter().flatten().map(|&vertex| u64::from(vertex));
        let place = |members: &[Entity]| hash(members.iter().flat_map(|&m| mesh.identity(m)).map(u64::from));
        let mut places = BTreeMap::new();
        places.insert("the materials' regions".into(), hash(binding.materials.iter().map(|&index| index.into())));
        for (section, parts) in [("support", &binding.supports), ("load", &binding.loads)] {
            let placed = parts.iter().enumerate().filter(|(_, members)| !members.is_empty());
            places.extend(placed.map(|(index, members)| (format!("{section}.{index}.boundary"), place(members))));
        }
        places.extend(
            binding.sheets.iter().map(|(role, facets)| (format!("{}.boundary", entry_of(job, *role)), place(facets))),
        );
        let mut values = physics(job, binding, &Frame::of(mesh));
        values
            .extend(mesh.remarks.departure.iter().map(|own| ("the surveys".into(), format!("{:016x}", own.checksum))));
        let sets = [
            ("water.dry", &binding.shore.dry),
            ("water.flooded", &binding.shore.walls),
            ("water.tight", &barriers(mesh, binding)),
        ];
        let sets = sets.into_iter().filter(|set| !set.1.is_empty());
        values.extend(sets.map(|(key, facets)| (key.into(), format!("{} facets ({})", facets.len(), place(facets)))));
        Self { format: FORMAT, mesh: hash(coordinates.chain(cells)), places, values }
    }

    /// Each difference, such as "the mesh" or "material.0.cohesion: 10 -> 12"; none if a resume is sound.
    pub fn changes_from(&self, earlier: &Self) -> Vec<String> {
        if self.format != earlier.format {
            return vec![format!("the format of the stored job: {} -> {}", earlier.format, self.format)];
        }
        let mut changes: Vec<String> = if self.mesh == earlier.mesh {
            let moved = self.places.iter().filter(|&(key, now)| earlier.places.get(key).is_some_and(|old| old != now));
            moved.map(|(key, _)| key.clone()).collect()
        } else {
            vec!["the mesh".into()]
        };
        changes.extend(changed_keys(&earlier.values, &self.values));
        changes
    }
}

/// Each as "material.0.cohesion: 10 -> 12".
pub fn changed_keys(earlier: &BTreeMap<String, String>, later: &BTreeMap<String, String>) -> Vec<String> {
    let change = |key: &String| {
        let [old, now] = [earlier, later].map(|values| values.get(key).map_or("none", String::as_str));
        (old != now).then(|| format!("{key}: {old} -> {now}"))
    };
    BTreeSet::from_iter(earlier.keys().chain(later.keys())).into_iter().filter_map(change).collect()
}

/// The tight facets that seepage would otherwise cross.
fn barriers(mesh: &Mesh, binding: &Binding) -> Vec<Entity> {
    let open = binding.identities(mesh, |role| matches!(role, Role::Head(_) | Role::SeepageFace));
    let is_crossed = |&facet: &Entity| !mesh.is_outer(facet) || open.contains(&mesh.identity(facet));
    binding.tight_facets().filter(|facet| !open.is_empty() && is_crossed(facet)).collect()
}

fn number(value: f64) -> String {
    (value + 0.0).to_string()
}

fn of_slope(Slope { gradient, at }: Slope<Point>) -> String {
    format!("Slope {{ gradient: {gradient:?}, at: {at:?} }}")
}

fn of_joint(&Joint { cohesion, friction_angle, tensile_strength, keeps_strength, .. }: &Joint) -> String {
    format!(
        "Joint {{ cohesion: {cohesion:?}, friction_angle: {friction_angle:?}, tensile_strength: {tensile_strength:?}, \
         keeps_strength: {keeps_strength} }}"
    )
}

fn of_water(model: &Model, &Water { unit_weight, axis, gravity, ref source, .. }: &Water) -> String {
    // Only `ru` depends on more than its sign. The loads have keys of their own, so the first stands for their sum.
    let first =
        model.loads.iter().find_map(|load| if let Action::Gravity(own) = load.action { Some(own[axis]) } else { None });
    let has_ru = model.materials.iter().any(|material| material.options.ru.is_some());
    let gravity = first.filter(|first| !has_ru && first * gravity > 0.0).unwrap_or(gravity);
    let source = match source {
        Source::None => "None".into(),
        Source::Profile(across, points) => format!("Profile({across}, {points:?})"),
        Source::Points(points) => format!("Points({points:?})"),
        Source::Triangles(points, _) => {
            format!("Triangles({})", hash(points.iter().flatten().map(|own| own.to_bits())))
        }
        Source::Seepage(levels) => format!("Seepage({levels:?})"),
    };
    format!("Water {{ unit_weight: {unit_weight:?}, axis: {axis}, gravity: {gravity:?}, source: {source} }}")
}

fn physics(job: &Job, binding: &Binding, frame: &Frame) -> BTreeMap<String, String> {
    let model = &binding.model;
    let (kind, goal): (&str, &str) = (model.kind.into(), job.analysis.goal.into());
    let mut values = BTreeMap::from([
        ("model.kind".into(), kind.into()),
        ("model.order".into(), model.order.degree().to_string()),
        ("mesh.refine".into(), job.mesh.refine.to_string()),
        ("analysis.type".into(), goal.into()),
    ]);
    for (index, material) in model.materials.iter().enumerate() {
        values.extend(properties(material).into_iter().map(|(key, text)| (format!("material.{index}.{key}"), text)));
    }
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    for (index, fix) in model.supports.iter().enumerate() {
        let text = match fix {
            Fix::Normal => "normal".into(),
            Fix::Components(held) => list((0..3).filter(|&i| held[i]).map(|i| frame.name(i).into()).collect()),
        };
        values.insert(format!("support.{index}.fix"), text);
    }
    let vector = |vector: Point| list(vector[..frame.dim].iter().copied().map(number).collect());
    for (index, load) in model.loads.iter().enumerate() {
        let (key, text) = match load.action {
            Action::Traction(traction) => ("traction", vector(traction)),
            Action::LinearTraction(value, slopes) => {
                ("traction", format!("{} {}", vector(value), list(slopes.map(of_slope).into())))
            }
            Action::Spin(Spin { speed, centre, axis }) => ("spin", format!("{speed} about {centre:?} along {axis:?}")),
            Action::Pressure(pressure) => ("pressure", number(pressure)),
            Action::Force(force) => ("force", vector(force)),
            Action::Gravity(gravity) => ("gravity", vector(gravity)),
            Action::Rigid { body, force, moment } => {
                ("rigid", format!("{body}, force {}, moment {moment:?}", vector(force)))
            }
            Action::Member { member, at, force, moment } => {
                ("member", format!("{member} at {}, force {}, moment {moment}", vector(at), vector(force)))
            }
        };
        values.extend(load.slope.map(|slope| (format!("load.{index}.pressure.gradient"), of_slope(slope))));
        values.insert(format!("load.{index}.{key}"), text);
        values.insert(format!("load.{index}.scaled"), load.scaled.to_string());
    }
    let Ground { water, rigids, interfaces, members, .. } = &model.ground;
    values.extend(water.as_ref().map(|water| ("water".into(), of_water(model, water))));
    let in_line = water.as_ref().and_then(WaterTable::new).map_or(0, |table| table.gauges_in_line());
    values.extend((in_line > 0).then(|| ("water.table".into(), format!("{in_line} gauges in line with others"))));
    let entry = |role| entry_of(job, role);
    let rigids = rigids.iter().map(|rigid| format!("centre {:?}, motions {:?}", rigid.centre, rigid.motions));
    values.extend((0..).map(Role::Rigid).map(entry).zip(rigids));
    values.extend((0..).map(Role::Interface).map(entry).zip(interfaces.iter().map(of_joint)));
    for (index, joint) in interfaces.iter().enumerate() {
        values
            .extend(joint.lesser_dilation().map(|angle| (format!("interface.{index}.dilation_angle"), number(angle))));
    }
    values.extend((0..).map(Role::Member).map(entry).zip(members.iter().map(Member::written)));
    for station in &model.ground.framework.stations {
        let text = |holds_rotation| format!("{}{}", vector(station.at), if holds_rotation { ", with rz" } else { "" });
        values.extend(station.supports.iter().map(|&(support, turns)| (format!("support.{support}.at"), text(turns))));
    }
    for (index, span) in model.ground.framework.spans.iter().enumerate() {
        let [from, to] = model.ground.framework.ends(span).map(vector);
        let text = format!(
            "{} from {from} to {to}, loads {:?}, water {:?}",
            entry(Role::Member(span.member as u32)),
            span.loads,
            span.water
        );
        values.insert(format!("span {index} outside the body"), text);
    }
    values
}

fn properties(&Material { young, poisson, unit_weight, strength, options }: &Material) -> Vec<(&'static str, String)> {
    let (criterion, mut properties) = strength.written();
    let slopes = if let Strength::AnisotropicClay(clay) = strength { clay.slopes } else { None };
    let given = [
        ("tensile_strength", options.tensile_strength.map(number)),
        ("gradient", options.slope.map(of_slope)),
        ("gradients", slopes.map(|slopes| slopes.map(of_slope).join(", "))),
        ("density", options.density.map(number)),
        ("thickness", options.thickness.map(number)),
        ("reduce", options.keeps_strength.then(|| "false".into())),
        ("saturated_unit_weight", options.saturated_unit_weight.map(number)),
        ("ru", options.ru.map(number)),
        ("permeability", options.permeability.map(|axes| format!("{axes:?}"))),
    ];
    properties.extend(given.into_iter().filter_map(|(key, text)| Some((key, text?))));
    properties.push(("criterion", criterion.into()));
    properties
        .extend([("young", young), ("poisson", poisson), ("unit_weight", unit_weight)].map(|(k, v)| (k, number(v))));
    properties
}
