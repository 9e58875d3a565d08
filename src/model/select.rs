//! Finds the cells, facets, edges or vertices that a name, a tag or a position means.

use base::text::{NOT_UTF_8, is_garbled};
use job::{Listing, Selection, Selector, nearest};
use mesh::{Caveat, Entity, Group, Mesh, Misfit};
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::geometry::{Extent, Frame, counted};

/// A position picks what lies within this share of the mesh's diagonal from it.
pub const POSITION_TOLERANCE: f64 = 1e-6;
const MAX_LISTED_GROUPS: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Region,
    /// Of a load or a roller, which takes the entities of one dimension.
    Boundary,
    /// Of a support that holds components, on entities of any dimension.
    Nodes,
    /// Of what may also lie on inner facets.
    Sheet,
}

/// What one selector picks.
pub struct Picked {
    /// How a message names it.
    pub label: String,
    /// The highest dimension among the members.
    pub dim: usize,
    pub members: Vec<Entity>,
    /// Index of the group; `None` for a position.
    pub group: Option<usize>,
    /// Facets that a position covers only in part, and so leaves out.
    pub cut_facets: usize,
    pub caveats: Vec<Caveat>,
}

impl Picked {
    pub fn top_entities(&self) -> impl Iterator<Item = Entity> {
        self.members.iter().copied().filter(|&member| member.dim() == self.dim)
    }
}

/// Each entity once, named through its lowest cell, in an order that does not depend on the order given.
pub fn distinct(mesh: &Mesh, members: impl IntoIterator<Item = Entity>) -> Vec<Entity> {
    let mut keyed: Vec<_> = members.into_iter().map(|member| (mesh.identity(member), member)).collect();
    keyed.sort_unstable();
    keyed.dedup_by_key(|entry| entry.0);
    keyed.into_iter().map(|entry| entry.1).collect()
}

/// Never empty, nor is any of the picks. The error says what is wrong with the selection.
pub fn pick(mesh: &Mesh, frame: &Frame, selection: &Selection, purpose: Purpose) -> Result<Vec<Picked>, String> {
    let mut picks = Vec::new();
    for selector in &selection.0 {
        match selector {
            Selector::Name(name) => picks.extend(best_groups(mesh, &named(mesh, name)?, purpose)?),
            Selector::Tag(tag) => picks.extend(best_groups(mesh, &tagged(mesh, *tag)?, purpose)?),
            Selector::Listed(listing) => picks.extend(listed(mesh, listing, purpose)?),
            Selector::Position(ranges) => picks.push(by_position(mesh, frame, ranges, purpose)?),
        }
    }
    Ok(picks)
}

fn listed(mesh: &Mesh, listing: &Listing, purpose: Purpose) -> Result<Vec<Picked>, String> {
    let key = listing.sort.key();
    let Some((_, groups)) = mesh.remarks.listed.iter().find(|own| own.0 == *listing) else {
        return Err(format!("only an Abaqus or CalculiX deck has {key} to list; name a group or a position"));
    };
    let first = listing.items.first().map_or("", |item| &item.name).escape_debug();
    let label = format!("{{ {key} = [{first}{}] }}", if listing.items.len() > 1 { ", …" } else { "" });
    let picked = |group: &Group| match group.members[..] {
        [] => Err(why_empty(&label, group)),
        _ if purpose == Purpose::Region && group.dim < mesh.dim => {
            Err(format!("{label} is a boundary, not a group of cells; list the body's elements"))
        }
        _ => Ok(of_group(mesh, group, label.clone(), Vec::new(), purpose)),
    };
    groups.iter().map(picked).collect()
}

fn groups_where(mesh: &Mesh, test: impl Fn(&Group) -> bool) -> Vec<usize> {
    (0..mesh.groups.len()).filter(|&index| test(&mesh.groups[index])).collect()
}

/// The same for names that differ only in letter case, in how accents are encoded, or by a no-break space.
pub fn folded(name: &str) -> String {
    name.replace('\u{a0}', " ").to_lowercase().nfc().collect()
}

pub fn is_alike(name: &str, other: &str) -> bool {
    folded(name) == folded(other)
}

fn named(mesh: &Mesh, name: &str) -> Result<Vec<usize>, String> {
    // Different names can be garbled alike.
    if is_garbled(name) {
        return Err(format!("{name:?} is garbled: {NOT_UTF_8}"));
    }
    let exact = groups_where(mesh, |group| group.name.as_deref() == Some(name));
    if !exact.is_empty() {
        return Ok(exact);
    }
    let wanted = folded(name);
    let is_alike = |own: &str| folded(own) == wanted;
    let loose = groups_where(mesh, |group| group.name.as_deref().is_some_and(is_alike));
    if loose.windows(2).any(|pair| mesh.groups[pair[0]].name != mesh.groups[pair[1]].name) {
        return Err(format!("{name:?} could be any of {}; write it in the same letter case", listing(mesh, &loose)));
    }
    if !loose.is_empty() {
        return Ok(loose);
    }
    name.parse().ok().and_then(|tag| tagged(mesh, tag).ok()).ok_or_else(|| {
        if let Some(empty) = mesh.remarks.empty_groups.iter().find(|group| group.name.as_deref().is_some_and(is_alike))
        {
            return why_empty(&label(empty), empty);
        }
        let near = nearest(name, mesh.groups.iter().filter_map(|group| group.name.as_deref()));
        let advice = near.map_or(".".into(), |near| format!("; did you mean {near:?}?"));
        let garbled = mesh.groups.iter().find(|group| group.name.as_deref().is_some_and(is_garbled));
        let encoding = garbled.map_or(String::new(), |group| format!(". The name {} {NOT_UTF_8}", label(group)));
        format!("the mesh has no group {name:?}{advice} {}{encoding}", alternatives(mesh))
    })
}

/// The name is quoted and escaped, so that it stays on one line.
pub fn label(group: &Group) -> String {
    match (&group.name, group.tag) {
        (Some(name), Some(tag)) => format!("{name:?} (tag {tag})"),
        (Some(name), None) => format!("{name:?}"),
        (None, Some(tag)) => format!("tag {tag}"),
        (None, None) => "(unnamed)".into(),
    }
}

fn why_empty(label: &str, group: &Group) -> String {
    let reasons: Vec<_> = group.caveats.iter().map(|caveat| caveat.text.as_str()).collect();
    format!("the group {label} has nothing on the body: it {}", reasons.join(". It "))
}

fn tagged(mesh: &Mesh, tag: i64) -> Result<Vec<usize>, String> {
    let found = groups_where(mesh, |group| group.tag == Some(tag));
    match mesh.remarks.empty_groups.iter().find(|group| group.tag == Some(tag)) {
        _ if !found.is_empty() => Ok(found),
        Some(empty) => Err(why_empty(&label(empty), empty)),
        None => Err(format!("the mesh has no group with tag {tag}. {}", alternatives(mesh))),
    }
}

fn alternatives(mesh: &Mesh) -> String {
    if mesh.groups.is_empty() {
        return "It has no groups at all, so pick by position, as in { x = 0 }".into();
    }
    format!("Its groups are {}", listing(mesh, &groups_where(mesh, |_| true)))
}

fn listing(mesh: &Mesh, groups: &[usize]) -> String {
    let mut labels: Vec<_> = groups.iter().take(MAX_LISTED_GROUPS).map(|&index| label(&mesh.groups[index])).collect();
    if groups.len() > MAX_LISTED_GROUPS {
        labels.push(format!("and {} more, which `limitload-mpi init MESH` lists", groups.len() - MAX_LISTED_GROUPS));
    }
    labels.join(", ")
}

/// Of groups that share a name or tag, a region takes the cells and a boundary the highest dimension below them.
fn best_groups(mesh: &Mesh, candidates: &[usize], purpose: Purpose) -> Result<Vec<Picked>, String> {
    let dims = candidates.iter().map(|&index| mesh.groups[index].dim);
    let dim = dims.max_by_key(|&dim| (purpose == Purpose::Region || dim < mesh.dim, dim)).unwrap_or(0);
    if purpose == Purpose::Region && dim < mesh.dim {
        let regions = groups_where(mesh, |group| group.dim == mesh.dim);
        let cure = if regions.is_empty() {
            "the mesh has no group of cells, so leave region out or pick by position".into()
        } else {
            format!("the groups of cells are {}", listing(mesh, &regions))
        };
        return Err(format!("{} is a boundary, not a group of cells; {cure}", listing(mesh, candidates)));
    }
    let picked = |index: usize| {
        let group = &mesh.groups[index];
        // Tags repeat across dimensions by chance, but a name is given twice on purpose.
        let is_namesake = |other: &&Group| other.dim < dim && other.name.is_some() && other.name == group.name;
        let namesakes = candidates.iter().map(|&index| &mesh.groups[index]).filter(is_namesake);
        let lower = namesakes.flat_map(|other| other.members.iter().copied()).collect();
        Picked { group: Some(index), ..of_group(mesh, group, label(group), lower, purpose) }
    };
    Ok(candidates.iter().copied().filter(|&index| mesh.groups[index].dim == dim).map(picked).collect())
}

/// `lower` are entities of lower dimensions that go by the same name.
fn of_group(mesh: &Mesh, group: &Group, label: String, mut lower: Vec<Entity>, purpose: Purpose) -> Picked {
    let (dim, members, mut caveats) = (group.dim, group.members.clone(), group.caveats.clone());
    match purpose {
        Purpose::Region => lower.clear(),
        Purpose::Boundary | Purpose::Sheet => lower.extend(members.iter().filter(|&&member| member.dim() < dim)),
        Purpose::Nodes => caveats.retain(|caveat| caveat.misfit != Misfit::Surplus),
    }
    caveats.retain(|caveat| caveat.misfit != Misfit::Overhang || purpose == Purpose::Boundary);
    let used = members.iter().copied().filter(|&member| member.dim() == dim).collect();
    caveats.extend(left_out(mesh, used, lower));
    // A support that holds less only lowers the result, and each cell must have a material anyway.
    if matches!(purpose, Purpose::Nodes | Purpose::Region) {
        caveats.drain(..).for_each(|caveat| tracing::warn!("the group {label} {}", caveat.text));
    }
    Picked { label, dim, members, group: None, cut_facets: 0, caveats }
}

/// Says which of the `lower` entities lie off the `used` ones.
fn left_out(mesh: &Mesh, used: Vec<Entity>, lower: Vec<Entity>) -> Option<Caveat> {
    let mut lost = lower;
    if !lost.is_empty() {
        let covered: FxHashSet<_> = used.iter().flat_map(|&member| mesh.vertices(member)).collect();
        lost.retain(|&member| mesh.vertices(member).any(|vertex| !covered.contains(&vertex)));
    }
    let dim = lost.iter().map(|&member| member.dim()).max()?;
    let count = lost.iter().filter(|&&member| member.dim() == dim).count();
    Some(Caveat::new(format!(
        "counts only with its {}, and loses {} at {}; give those a group of their own",
        counted(mesh, used.len(), used.first()?.dim()),
        counted(mesh, count, dim),
        Frame::of(mesh).extent(Extent::of_entities(mesh, lost))
    )))
}

fn by_position(mesh: &Mesh, frame: &Frame, ranges: &[Option<[f64; 2]>; 3], purpose: Purpose) -> Result<Picked, String> {
    let given = ranges.iter().enumerate().filter_map(|(axis, range)| Some((axis, (*range)?)));
    let ranges: Vec<(usize, [f64; 2])> =
        given.map(|(axis, range)| Ok((frame.solver_axis(axis)?, range))).collect::<Result<_, String>>()?;
    let written = |&(axis, [from, to]): &(usize, [f64; 2])| {
        format!("{} = {}", frame.name(axis), if from == to { from.to_string() } else { format!("[{from}, {to}]") })
    };
    let label = format!("{{ {} }}", ranges.iter().map(written).collect::<Vec<_>>().join(", "));
    let slack = POSITION_TOLERANCE * frame.size;
    let within = |value: f64, [from, to]: [f64; 2]| value >= from - slack && value <= to + slack;
    let inside: Vec<bool> =
        mesh.points.iter().map(|point| ranges.iter().all(|&(axis, range)| within(point[axis], range))).collect();
    let covered = |member: &Entity| mesh.vertices(*member).all(|vertex| inside[vertex as usize]);

    let mut members: Vec<_> = match purpose {
        Purpose::Region => mesh.whole_cells().filter(covered).collect(),
        Purpose::Boundary | Purpose::Nodes | Purpose::Sheet => mesh.outer_facets().filter(covered).collect(),
    };
    for dim in (0..if purpose == Purpose::Sheet { mesh.dim } else { 2 }).rev() {
        if members.is_empty() && purpose != Purpose::Region {
            members = distinct(mesh, mesh.entities(dim).filter(covered));
        }
    }
    let Some(&first) = members.first() else {
        let what = if purpose == Purpose::Region { "whole cell" } else { "vertex" };
        let spans = frame.extent(Extent::of_mesh(mesh));
        return Err(format!("no {what} lies at {label}; the mesh spans {spans}. Move or widen the position"));
    };

    let is_cut = |facet: &Entity| {
        let Extent { low, high } = Extent::of_entities(mesh, [*facet]);
        let overlaps = |&(axis, range): &(usize, [f64; 2])| {
            let reaches_in = range[0] < range[1] && high[axis] > range[0] + slack && low[axis] < range[1] - slack;
            reaches_in || within(low[axis], range) && within(high[axis], range)
        };
        !covered(facet) && ranges.iter().all(overlaps)
    };
    // Any box cuts the facets that run out of it, so only a patch of a plane is worth a warning.
    let is_patch = purpose != Purpose::Region && ranges.iter().any(|(_, [from, to])| from == to);
    let cut_facets = if is_patch { mesh.outer_facets().filter(is_cut).count() } else { 0 };
    Ok(Picked { label, dim: first.dim(), members, group: None, cut_facets, caveats: Vec::new() })
}
