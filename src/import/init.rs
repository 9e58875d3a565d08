//! `init MESH`: the job of a whole deck, or a commented one to start from.

use std::path::Path;

use base::failure::Failure;
use job::FORMAT;
use mesh::{Group, Mesh};
use model::geometry::{Extent, Frame};
use model::mesh_lines;

use super::deck_job;
use super::deck_job::quoted;

/// For a bare mesh a valid job, which holds its lowest part and loads it by its own weight.
pub fn job_for(mesh: &Path) -> Result<String, Failure> {
    let Some(name) = mesh.to_str() else {
        return Err(Failure::Input(format!("{}: a job can only name a path in UTF-8; rename it", mesh.display())));
    };
    if crate::dxf::is_drawing(mesh) {
        return crate::dxf::job_for(name);
    }
    if let Some(job) = crate::terrain::job_for(mesh, name) {
        return job;
    }
    let (mesh, draft) = crate::read::read_with_draft(mesh).map_err(Failure::input)?;
    let Some(draft) = draft else { return Ok(template(name, &mesh)) };
    if mesh.axes != [0, 1, 2] {
        tracing::warn!("{name}: the deck is not translated, as its plane elements do not lie in the xy plane");
        return Ok(template(name, &mesh));
    }
    for (topic, omission) in &draft.omissions {
        omission.consequences().for_each(|consequence| tracing::warn!("left out: {topic}: {consequence}"));
    }
    deck_job::text(name, &draft).map_err(|problem| Failure::Input(format!("{name}: {problem}")))
}

/// How a job names the group, if it can.
fn reference(group: &Group) -> Option<String> {
    group
        .name
        .as_deref()
        .filter(|name| !base::text::is_garbled(name))
        .map(quoted)
        .or(group.tag.map(|tag| tag.to_string()))
}

/// The plane through one end of the mesh, as a position.
fn end_plane(frame: &Frame, axis: usize, at: f64) -> String {
    format!("{{ {} = {:?} }}", frame.name(axis), frame.coordinate(at))
}

/// The plane through the top or bottom of the mesh or, where the body only touches that, the thinnest layer there
/// with a whole facet in it.
fn end_layer(mesh: &Mesh, frame: &Frame, end: f64) -> String {
    let up = mesh.dim - 1;
    let depth = |facet| {
        let Extent { low, high } = Extent::of_entities(mesh, [facet]);
        (high[up] - end).max(end - low[up])
    };
    let thinnest = mesh.outer_facets().min_by(|&a, &b| depth(a).total_cmp(&depth(b)));
    let Extent { low, high } = Extent::of_entities(mesh, thinnest);
    let [from, to] = [low[up].min(end), high[up].max(end)].map(|height| frame.coordinate(height));
    if from == to { end_plane(frame, up, end) } else { format!("{{ {} = [{from:?}, {to:?}] }}", frame.name(up)) }
}

pub(super) fn template(file: &str, mesh: &Mesh) -> String {
    let (frame, extent) = (Frame::of(mesh), Extent::of_mesh(mesh));
    let up = mesh.dim - 1;
    let list = |item: &dyn Fn(usize) -> String| (0..mesh.dim).map(item).collect::<Vec<_>>().join(", ");
    let down = |size: &str| list(&|axis| if axis == up { format!("-{size}") } else { "0".into() });
    let (all_axes, gravity, traction) = (list(&|axis| quoted(frame.name(axis))), down("1"), down("100"));
    let (bottom, top) = (end_layer(mesh, &frame, extent.low[up]), end_layer(mesh, &frame, extent.high[up]));
    let (across, side) = (frame.name(0), end_plane(&frame, 0, extent.low[0]));
    let listing: String = mesh_lines(mesh, &frame).iter().map(|line| format!("# {line}\n")).collect();
    let example = |of_cells: bool| {
        reference(mesh.groups.iter().find(|group| (group.dim == mesh.dim) == of_cells && !group.members.is_empty())?)
    };
    let region = example(true).unwrap_or_else(|| format!("{{ {across} = [0, 1] }}"));
    let boundary = example(false).unwrap_or_else(|| side.clone());
    let kind = match mesh.dim {
        2 => format!("\"plane_strain\"  # or plane_stress, or axisymmetric with {} as the radius", frame.name(0)),
        _ => "\"solid\"".into(),
    };
    let [gap, accuracy] = [
        "gap = 0.01  # refine until a lower and an upper bound are this close",
        "accuracy = 0.01  # refine until the estimate is this close; no proof, and cheaper",
    ];
    let target = if mesh.dim == 2 { format!("{gap}\n# {accuracy}") } else { format!("{accuracy}\n# {gap}") };
    let file = quoted(file);
    format!(
        r#"# A job for limitload-mpi. The material, supports and loads are placeholders: replace them with yours,
# then run `limitload-mpi JOB --check`. Use any consistent units. Tension is positive; angles are in degrees.
#
{listing}#
# A region or boundary is a group's name or tag, a position such as {side} or {{ {across} = [0, 1] }},
# or a list of these.
format = {FORMAT}

[mesh]
file = {file}  # relative to this file
refine = 0  # uniform refinements

[model]
kind = {kind}

[[material]]  # with several materials, each names its region
# region = {region}
criterion = "mohr_coulomb"  # or drucker_prager; von_mises or tresca (yield_stress); energy (gamma); elastic
young = 40000
poisson = 0.3
cohesion = 10
friction_angle = 20
unit_weight = 20

[[support]]
boundary = {bottom}
fix = [{all_axes}]

# [[support]]
# boundary = {boundary}
# fix = "normal"  # a roller

[[load]]
gravity = [{gravity}]  # times unit_weight

# [[load]]
# boundary = {top}
# traction = [{traction}]  # per area; or pressure, along the inward normal; or force, a total
# scaled = false  # a fixed load, which the load factor does not multiply

[analysis]
type = "limit_load"  # or strength_reduction, for the factor of safety
tolerance = 1e-3
{target}
# path = false  # the limit alone, which needs no young or poisson

# [run]
# time_limit = "01:50:00"  # checkpoint and stop before this much wall time has passed
"#
    )
}
