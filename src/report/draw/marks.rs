//! The symbols of supports and loads, evenly spaced however fine the mesh is.

use job::{Action, Fix};
use maud::{Markup, html};
use mesh::vector::{AXES, cross, distance, dot, minus, plus};
use mesh::{Point, Role, Tag, corners_in};
use model::Load;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::camera::{Camera, unit_or_zero};
use super::palette::Palette;
use super::raster::Raster;
use super::skin::outward;
use super::stage::{LIFT, Stage, style};
use super::symbols;
use super::symbols::{Place, step};

/// Entries beyond so many of a kind are drawn with no label.
pub const MOST_NAMED: u32 = 12;
const MOST_MARKS: usize = 800;
/// Of the samples that the ranks send, and of the symbols that are kept: face on, and in a 3D view.
const SPACINGS: [[f64; 2]; 2] = [[3.0, 19.0], [9.0, 27.0]];
pub const ARROW_LENGTH: f64 = 22.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Mark {
    role: Role,
    /// Projected.
    at: Point,
    outward: Point,
    /// The load there. Zero for any other role.
    force: Point,
}

/// The letter and the number that the figure and the tables know an entry by, if it is among the first.
pub fn label(role: Role) -> Option<String> {
    let (letter, index) = match role {
        Role::Support(index) => ('S', index),
        Role::Load(index) => ('L', index),
        Role::Rigid(index) => ('R', index),
        Role::Interface(index) => ('I', index),
        Role::Member(index) => ('B', index),
        Role::Head(index) => ('H', index),
        Role::SeepageFace | Role::Pond => return None,
    };
    (index < MOST_NAMED).then(|| format!("{letter}{index}"))
}

/// The entries that have no label share one set of symbols. `None` for a role that is only painted.
fn class(role: Role) -> Option<Role> {
    match role {
        Role::Support(index) => Some(Role::Support(index.min(MOST_NAMED))),
        Role::Load(index) => Some(Role::Load(index.min(MOST_NAMED))),
        _ => label(role).map(|_| role),
    }
}

/// Points on the tagged vertex, edge or triangle, at most `spacing` apart on the panel.
fn samples(camera: &Camera, corners: &[Point], spacing: f64) -> Vec<Point> {
    let [a, b, c] = [0, 1, 2].map(|corner| corners[corner.min(corners.len() - 1)]);
    let length = |other: Point| distance(camera.project(a), camera.project(other));
    let parts = (length(b).max(length(c)) / spacing).ceil().max(1.0) as usize;
    let steps = (0..=parts).flat_map(|i| (0..=if corners.len() > 2 { parts - i } else { 0 }).map(move |j| [i, j]));
    let shares = steps.map(|own| own.map(|count| count as f64 / parts as f64));
    shares.map(|[s, t]| plus(plus(a, s, minus(b, a)), t, minus(c, a))).collect()
}

fn force(load: &Load, point: Point, outward: Point) -> Point {
    match load.action {
        Action::Force(force) | Action::Gravity(force) | Action::Rigid { force, .. } | Action::Member { force, .. } => {
            force
        }
        _ => load.traction(point, outward),
    }
}

/// At a rigid body's centre or a member's point: an arrow for the force, and an arc for the moment in the sense that the viewer sees.
fn at_point(stage: &Stage, camera: &Camera, palette: &Palette, index: u32, load: &Load) -> Option<Markup> {
    let (at, force, moment) = match load.action {
        Action::Rigid { body, force, moment } => (stage.model.ground.rigids[body].centre, force, moment),
        Action::Member { at, force, moment, .. } => (at, force, [0.0, 0.0, moment]),
        _ => return None,
    };
    let ([x, y, _], role) = (camera.project(at), Role::Load(index));
    let (colour, direction) = (palette.css(style(stage.model, role).0), camera.direction(unit_or_zero(force)));
    let tail = step([x, y], -1.3 * ARROW_LENGTH, direction);
    Some(html! {
        g stroke-width="2" {
            @if force != [0.0; 3] { (symbols::arrow([tail, step([x, y], -3.0, direction)], &colour)) }
            @if moment != [0.0; 3] { (symbols::moment([x, y], dot(moment, camera.eye) > 0.0, &colour)) }
        }
        (symbols::label(step(tail, 1.0, if force == [0.0; 3] { [0.0, -22.0] } else { [-12.0, -8.0] }), &colour, &label(role)?))
    })
}

/// On the root, one sample for each class and small square of the panel, from each rank that has any there.
/// `is_shown` takes a cell's place in the mesh, and its tag.
/// # Collective
pub fn collect(stage: &Stage, camera: &Camera, is_shown: impl Fn(usize, &Tag) -> bool) -> Vec<Mark> {
    let ([spacing, _], dim) = (SPACINGS[stage.mesh.dim - 2], stage.mesh.dim);
    let mut nearest = FxHashMap::<_, Mark>::default();
    // In 3D a supported face is striped instead.
    let is_striped = |tag: &Tag| matches!(tag.role, Role::Support(_)) && dim == 3 && tag.corners.count_ones() > 2;
    let tagged =
        stage.tags().filter(|&(index, _, tag)| is_shown(index, tag) && !is_striped(tag)).map(|(_, cell, tag)| {
            (
                tag.role,
                Vec::from_iter(corners_in(tag.corners).map(|corner| cell.corners[corner])),
                outward(cell, dim, tag.corners),
            )
        });
    let spans =
        stage.spans().map(|([from, to], role)| (role, vec![from, to], unit_or_zero(cross(AXES[2], minus(to, from)))));
    for (role, corners, outward) in tagged.chain(spans).filter(|own| class(own.0).is_some()) {
        for point in samples(camera, &corners, spacing) {
            let force = match role {
                Role::Load(index) => force(&stage.model.loads[index as usize], point, outward),
                _ => [0.0; 3],
            };
            let mark = Mark { role, at: camera.project(point), outward, force };
            let kept = nearest.entry((class(role), [0, 1].map(|k| (mark.at[k] / spacing) as i32))).or_insert(mark);
            if mark.at[2] > kept.at[2] {
                *kept = mark;
            }
        }
    }
    stage.comm.gather(Vec::from_iter(nearest.into_values())).concat()
}

/// The marks that can be seen in the merged picture, thinned, and a label for each entry.
pub fn draw(stage: &Stage, camera: &Camera, raster: &Raster, palette: &Palette, mut marks: Vec<Mark>) -> Markup {
    let [_, spacing] = SPACINGS[stage.mesh.dim - 2];
    marks.retain(|mark| camera.axes.is_some() || raster.shows(mark.at, 3.0 * LIFT));
    marks.sort_by_key(|mark| (class(mark.role), mark.at[0] as i32, mark.at[1] as i32));
    let (mut parts, mut labels) = (Vec::new(), Vec::new());
    for own in marks.chunk_by(|a, b| class(a.role) == class(b.role)) {
        let mut kept: Vec<&Mark> = Vec::new();
        for mark in own {
            if parts.len() + kept.len() < MOST_MARKS && kept.iter().all(|other| distance(other.at, mark.at) >= spacing)
            {
                kept.push(mark);
            }
        }
        let largest = own.iter().fold(0.0, |most, mark| dot(mark.force, mark.force).sqrt().max(most));
        // A rigid body and its interface share their line, and a load acts at its middle.
        let quarters = match own[0].role {
            Role::Rigid(_) => 1,
            Role::Interface(_) => 3,
            _ => 2,
        };
        for (index, mark) in kept.iter().enumerate() {
            let (symbol, beside, colour) = mark.symbol(stage, camera, palette, largest);
            parts.push(symbol);
            let words = label(mark.role).filter(|_| index == kept.len() * quarters / 4);
            labels.extend(words.map(|words| symbols::label(beside, &colour, &words)));
        }
    }
    let loads = (0..MOST_NAMED).zip(&stage.model.loads);
    parts.extend(loads.filter_map(|(index, load)| at_point(stage, camera, palette, index, load)));
    parts.push(super::stations::draw(stage, camera));
    parts.extend(labels);
    html! { @for part in parts { (part) } }
}

impl Mark {
    /// With the place and the colour of a label. `largest` is the size of the load that gets a whole arrow.
    fn symbol(&self, stage: &Stage, camera: &Camera, palette: &Palette, largest: f64) -> (Markup, Place, String) {
        let (at, colour) = ([self.at[0], self.at[1]], palette.css(style(stage.model, self.role).0));
        match self.role {
            Role::Support(index) => {
                let (fix, dim) = (stage.model.supports[index as usize], stage.mesh.dim);
                let held = Vec::from_iter((0..dim).filter(|&axis| matches!(fix, Fix::Components(held) if held[axis])));
                let towards = if let [axis] = held[..] {
                    AXES[axis].map(|part| part.copysign(self.outward[axis]))
                } else {
                    self.outward
                };
                let direction = camera.direction(towards);
                (symbols::support(at, direction, held.len() < dim), step(at, 21.0, direction), colour)
            }
            Role::Load(_) => {
                let size = dot(self.force, self.force).sqrt();
                let direction = camera.direction(unit_or_zero(self.force));
                let length = if size > 0.0 { ARROW_LENGTH * size / largest } else { 0.0 };
                // The arrow stays outside the body: one that pulls starts on it, and one that pushes ends there.
                let sense = if dot(self.force, self.outward) > 0.0 { 1.0 } else { -1.0 };
                let far = step(at, sense * length, direction);
                let arrow = symbols::arrow(if sense > 0.0 { [at, far] } else { [far, at] }, &colour);
                (arrow, step(far, sense * 9.0, direction), colour)
            }
            Role::Rigid(_) => (html! {}, step(at, 15.0, camera.direction(self.outward)), colour),
            _ => (html! {}, step(at, -13.0, camera.direction(self.outward)), colour),
        }
    }
}
