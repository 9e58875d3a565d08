//! The straight pieces of plates, pile rows and struts: edges of the mesh, and equal parts of the spans outside it.

use job::Action;
use mesh::vector::{AXES, cross, distance, dot, length, minus, plus, unit};
use mesh::{Cell, LocalMesh, Point, Role};
use model::certificate::Place;
use model::{Model, OUTSIDE, Span};
use partition::Comm;

/// A hinge forms only at the end of a part, which costs about 1/parts² of the limit. So a member's loaded spans have
/// this many times the root of the cells, and that error falls with each round as the body's does.
const PARTS: f64 = 3.0;
/// A load within this angle of a span lies along it.
const ALONG: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Segment {
    pub place: Place,
    pub vertices: [u64; 2],
    pub ends: [Point; 2],
    /// How far along its span each end lies.
    pub shares: [f64; 2],
}

/// A force per length at both ends: the scaled one, and the fixed one.
pub type LineLoads = [[Point; 2]; 2];

impl Segment {
    /// From the lower of a cell's corners to the higher.
    pub fn of_edge(cell: &Cell, edge: u8) -> Self {
        let corners = [edge.trailing_zeros(), edge.ilog2()].map(|end| end as usize);
        let (vertices, ends) = (corners.map(|end| cell.vertices[end]), corners.map(|end| cell.corners[end]));
        Self { place: Place::Edge(vertices), vertices, ends, shares: [0.0, 1.0] }
    }

    fn of_span(model: &Model, index: usize, part: usize, parts: usize) -> Self {
        let framework = &model.ground.framework;
        let ([from, to], [first, last]) =
            (framework.ends(&framework.spans[index]), framework.vertices(&framework.spans[index]));
        let joint = |part: usize| match part {
            0 => (first, from),
            _ if part == parts => (last, to),
            _ => (
                2 * OUTSIDE + ((index as u64) << 24) + part as u64,
                plus(from, part as f64 / parts as f64, minus(to, from)),
            ),
        };
        let (joints, shares) = ([part, part + 1].map(joint), [part, part + 1].map(|own| own as f64 / parts as f64));
        Self {
            place: Place::Span([index, part]),
            vertices: joints.map(|own| own.0),
            ends: joints.map(|own| own.1),
            shares,
        }
    }

    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }

    /// Along it, and to its left.
    pub fn frame(&self) -> [Point; 2] {
        let along = unit(minus(self.ends[1], self.ends[0]));
        [along, cross(AXES[2], along)]
    }

    /// Of a plate or a pile row: its weight, and what lies on it if it is part of a span.
    pub fn loads(&self, model: &Model, member: usize) -> LineLoads {
        let span =
            if let Place::Span([index, _]) = self.place { Some(&model.ground.framework.spans[index]) } else { None };
        let (mut sums, left) = (LineLoads::default(), self.frame()[1]);
        let weight = model.ground.members[member].beam().map_or(0.0, |beam| beam.weight / beam.spacing());
        for (load, index) in model.loads.iter().zip(0..) {
            for (sum, at) in sums[usize::from(!load.scaled)].iter_mut().zip(self.ends) {
                *sum = match load.action {
                    Action::Gravity(gravity) => plus(*sum, weight, gravity),
                    _ if span.is_some_and(|span| span.loads.contains(&index)) => {
                        plus(*sum, 1.0, load.traction(at, left))
                    }
                    _ => *sum,
                };
            }
        }
        let [first, last] = span.map_or([0.0; 2], |span| span.water);
        sums[1]
            .iter_mut()
            .zip(self.shares)
            .for_each(|(sum, share)| *sum = plus(*sum, first + share * (last - first), left));
        sums
    }
}

/// Each span as one segment, with its loads.
pub fn whole_spans(model: &Model) -> impl Iterator<Item = (&Span, Segment, LineLoads)> {
    model.ground.framework.spans.iter().enumerate().map(|(index, span)| {
        let whole = Segment::of_span(model, index, 0, 1);
        (span, whole, whole.loads(model, span.member))
    })
}

/// The parts of the spans that this rank has, each with its member and the cell that carries it. They are dealt to the
/// cells by their ids, so that no cell's row in a checkpoint grows long.
/// # Collective
pub fn spans(comm: &Comm, model: &Model, mesh: &LocalMesh) -> Vec<(usize, usize, Segment)> {
    if model.ground.framework.spans.is_empty() {
        return Vec::new();
    }
    // Where the moment and the axial force are linear, a span can yield only at its ends. A traction counts whatever its
    // size, so that the rays of an envelope have the same nodes.
    let bent_length = |(span, whole, loads): (&Span, Segment, LineLoads)| {
        let bends = |[a, b]: &[Point; 2]| a != b || dot(*a, whole.frame()[1]).abs() > ALONG * length(*a);
        (span.member, if !span.loads.is_empty() || loads.iter().any(bends) { whole.length() } else { 0.0 })
    };
    let (lengths, cells) = (Vec::from_iter(whole_spans(model).map(bent_length)), comm.total(mesh.cells.len() as u64));
    let (mut carriers, mut own) = (Vec::from_iter(mesh.cells.iter().map(|cell| cell.id).zip(0..)), Vec::new());
    carriers.sort_unstable();
    let mut ids = (0..cells).cycle();
    for (index, &(member, length)) in lengths.iter().enumerate() {
        let wanted = if length > 0.0 {
            let all: f64 = lengths.iter().filter(|other| other.0 == member).map(|other| other.1).sum();
            // A stub on a long wall has few.
            let edges = mesh.tags().filter(|own| own.1.role == Role::Member(member as u32));
            let [on_body] = comm.sum([edges.map(|(cell, tag)| Segment::of_edge(cell, tag.corners).length()).sum()]);
            PARTS * length * (cells as f64 / (all * (all + on_body))).sqrt()
        } else {
            1.0
        };
        let parts = (wanted.ceil() as usize).next_power_of_two();
        for (part, id) in (0..parts).zip(&mut ids) {
            let found = carriers.binary_search_by_key(&id, |carrier| carrier.0).ok();
            own.extend(found.map(|place| (member, carriers[place].1, Segment::of_span(model, index, part, parts))));
        }
    }
    own
}

/// Whether a cell has a plate or a pile row on this entity. It then bears the loads there.
pub fn has_beam(model: &Model, cell: &Cell, entity: u8) -> bool {
    cell.roles_of(entity).any(|role| model.ground.beam(role).is_some())
}

/// The same of a plate, which alone bears water.
pub fn has_plate(model: &Model, cell: &Cell, entity: u8) -> bool {
    cell.roles_of(entity).any(|role| matches!(role, Role::Member(_)) && model.ground.is_wall(role))
}
