//! The parts of drawn lines that lie outside the body. Only a plate or a pile row gives them a meaning.

use job::{Job, Selection, Selector};
use mesh::{Mesh, Misfit, Point};

use super::select::is_alike;

fn of_line<'a>(mesh: &'a Mesh, name: &'a str) -> impl Iterator<Item = [Point; 2]> {
    let all = mesh.remarks.overhangs.iter();
    let names = all.clone().map(|own| &own.0).chain(mesh.groups.iter().filter_map(|group| group.name.as_ref()));
    let is_exact = names.into_iter().any(|own| own == name);
    all.filter(move |own| own.0 == name || (!is_exact && is_alike(&own.0, name))).map(|own| own.1)
}

pub fn is_same([a, b]: [Point; 2], other: [Point; 2]) -> bool {
    other == [a, b] || other == [b, a]
}

/// Those of the lines that a selection names, each once.
pub fn named(mesh: &Mesh, selection: &Selection) -> Vec<[Point; 2]> {
    let mut links: Vec<[Point; 2]> = Vec::new();
    for selector in &selection.0 {
        let Selector::Name(name) = selector else { continue };
        for link in of_line(mesh, name) {
            links.extend(links.iter().all(|&other| !is_same(link, other)).then_some(link));
        }
    }
    links
}

/// Whether a line stands outside the body, and has a plate or a pile row wherever it does.
fn is_borne(job: &Job, mesh: &Mesh, name: &str) -> bool {
    let beams = job.ground.members.iter().filter(|own| own.1.beam().is_some());
    let (borne, mut links) =
        (Vec::from_iter(beams.flat_map(|own| named(mesh, &own.0))), of_line(mesh, name).peekable());
    links.peek().is_some() && links.all(|link| borne.iter().any(|&other| is_same(link, other)))
}

/// Without such lines, if they have nothing on the body.
pub fn on_body(job: &Job, mesh: &Mesh, selection: &Selection) -> Selection {
    let has_group = |name: &str| mesh.groups.iter().any(|own| own.name.as_ref().is_some_and(|own| is_alike(own, name)));
    let stays = |own: &&Selector| !matches!(own, Selector::Name(name) if !has_group(name) && is_borne(job, mesh, name));
    Selection(selection.0.iter().filter(stays).cloned().collect())
}

/// Nothing is lost of such a line.
pub fn clear_caveats(job: &Job, mesh: &mut Mesh) {
    if mesh.remarks.overhangs.is_empty() {
        return;
    }
    for index in 0..mesh.groups.len() {
        if mesh.groups[index].name.as_ref().is_some_and(|name| is_borne(job, mesh, name)) {
            mesh.groups[index].caveats.retain(|caveat| caveat.misfit != Misfit::Overhang);
        }
    }
}
