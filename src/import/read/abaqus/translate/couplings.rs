//! Rigid bodies and couplings to a reference point.

use std::collections::BTreeMap;

use job::{Item, Kind};
use mesh::Point;
use mesh::vector::{cross, dot, minus, plus};
use rustc_hash::FxHashSet;

use super::draft::{Draft, Value};
use super::faces::Face;
use super::rows::{Row, rows};
use super::source::{Named, Source, sorted};
use super::spread::Spread;
use super::steps::Steps;
use crate::read::abaqus::deck::{SetKind, Statement};
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;

const MOTIONS: [&str; 6] = ["x", "y", "z", "rx", "ry", "rz"];
const CARDS: [&str; 5] = ["RIGIDBODY", "KINEMATICCOUPLING", "COUPLING", "KINEMATIC", "DISTRIBUTING"];
/// A force with a lever below this share of its surface's radius acts through the centroid.
const CENTRED: f64 = 1e-3;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tie {
    #[default]
    Rigid,
    /// The surface deforms freely, and the loads are spread over it.
    Distributing,
    /// Only some components follow the reference point.
    Partial,
}

#[derive(Default)]
pub struct Coupling {
    reference: u32,
    /// CalculiX has the rotations as the translations of a second node.
    rotation: Option<u32>,
    tie: Tie,
    /// It is from a `*RIGID BODY`.
    is_body: bool,
    node_sets: Vec<Named<u32>>,
    surfaces: Vec<Named<Face>>,
    /// Along and about the global axes.
    pub fixed: [[bool; 3]; 2],
    pub loads: [Point; 2],
}

pub struct Couplings(Vec<Coupling>);

impl Couplings {
    pub fn new(source: &mut Source, steps: &Steps, draft: &mut Draft) -> Result<Self, MeshError> {
        let (mut all, mut cards) = (Vec::<Coupling>::new(), steps.of(&CARDS).peekable());
        while let Some(statement) = cards.next() {
            let option = cards.next_if(|next| ["KINEMATIC", "DISTRIBUTING"].contains(&next.card.keyword.as_str()));
            let new = Coupling::read(source, statement, option, draft)?;
            match all.iter_mut().find(|old| old.reference == new.reference) {
                Some(old) => {
                    old.tie = if old.tie == new.tie { old.tie } else { Tie::Partial };
                    old.node_sets.extend(new.node_sets);
                    old.surfaces.extend(new.surfaces);
                }
                None => all.push(new),
            }
        }
        Ok(Self(all))
    }

    /// The coupling that a node steers, and whether the node's translations are that one's rotations.
    pub fn steered_by(&mut self, node: u32) -> Option<(&mut Coupling, bool)> {
        let coupling = self.0.iter_mut().find(|own| own.reference == node || own.rotation == Some(node))?;
        let turns = coupling.reference != node;
        Some((coupling, turns))
    }

    pub fn references_of_bodies(&self) -> Vec<u32> {
        self.0.iter().filter(|own| own.is_body).map(|own| own.reference).collect()
    }

    /// Moves the forces on the nodes of rigid bodies to their reference points.
    pub fn take_forces(&mut self, source: &Source, forces: &mut BTreeMap<u32, Point>) {
        for own in self.0.iter_mut().filter(|own| own.tie == Tie::Rigid) {
            let of_faces = own
                .surfaces
                .iter()
                .flat_map(|surface| &surface.1)
                .flat_map(|&face| Vec::from_iter(source.patch(face).nodes()));
            for node in own.node_sets.iter().flat_map(|set| &set.1).copied().chain(of_faces) {
                let Some(mut force) = forces.remove(&node) else { continue };
                // A rigid ring takes a radial force itself, and does not turn.
                let lever =
                    if source.is_revolved { [0.0; 3] } else { minus(source.point(node), source.point(own.reference)) };
                force[0] *= f64::from(!source.is_revolved);
                own.loads = [plus(own.loads[0], 1.0, force), plus(own.loads[1], 1.0, cross(lever, force))];
            }
        }
    }

    /// Returns by element whether it lies inside a rigid body.
    pub fn write(&self, source: &Source, spread: &mut Spread, draft: &mut Draft) -> Vec<bool> {
        let mut is_rigid = vec![false; source.assembly.raw.element_tags.len()];
        self.0.iter().for_each(|coupling| coupling.write(source, &mut is_rigid, spread, draft));
        is_rigid
    }
}

/// Of the translations and rotations, those that a rigid body has.
fn motions(kind: Kind) -> &'static [usize] {
    match kind {
        Kind::Axisymmetric => &[1],
        Kind::PlaneStrain | Kind::PlaneStress => &[0, 1, 5],
        Kind::Solid => &[0, 1, 2, 3, 4, 5],
    }
}

impl Coupling {
    fn read(
        source: &mut Source,
        statement: &Statement,
        option: Option<&Statement>,
        draft: &mut Draft,
    ) -> Result<Self, MeshError> {
        let (card, origin, dim) = (&statement.card, &statement.origin, source.assembly.dim);
        let mut members =
            |kind, parameter| card.value(parameter).map(|name| source.members(kind, name.into(), origin)).transpose();
        let first = |named: Option<Named<u32>>| named?.1.first().copied();
        let reference = first(members(SetKind::Nodes, "REFNODE")?);
        let mut this = Self {
            rotation: first(members(SetKind::Nodes, "ROTNODE")?),
            is_body: card.keyword == "RIGIDBODY",
            ..Self::default()
        };
        for parameter in ["NSET", "PINNSET", "TIENSET"] {
            this.node_sets.extend(members(SetKind::Nodes, parameter)?);
        }
        if let Some((_, elements)) = members(SetKind::Elements, "ELSET")? {
            let nodes = elements.iter().flat_map(|&element| source.assembly.raw.element(element).nodes);
            this.node_sets.extend(nodes.map(|&node| (Item::named(source.node_name(node)), vec![node])));
        }
        match card.value("SURFACE") {
            Some(name) if source.sets.is_surface(source.assembly, name) => {
                this.surfaces.push(source.faces(Item::named(name), origin)?)
            }
            Some(name) => this.node_sets.push(source.members(SetKind::Nodes, name.into(), origin)?),
            None => {}
        }
        // CalculiX makes up a reference node for a rigid body that names none.
        let any_node =
            this.node_sets.iter().find_map(|set| set.1.first().copied()).filter(|_| card.keyword == "RIGIDBODY");
        this.reference =
            reference.or(any_node).ok_or_else(|| origin.error(AbaqusFault::MissingParameter("REF NODE")))?;

        let tied = |row: &Row, first| if row.name(first).is_empty() { Ok(vec![1, 2, 3]) } else { row.dofs(first) };
        let mut dofs = Vec::new();
        for row in rows(statement).filter(|_| card.keyword == "KINEMATICCOUPLING") {
            this.node_sets.push(source.members(SetKind::Nodes, row.name(0), &row.origin)?);
            dofs.extend(tied(&row, 1)?);
        }
        for row in option.into_iter().flat_map(rows) {
            dofs.extend(tied(&row, 0)?);
        }
        if !dofs.is_empty() && !(1..=dim).all(|dof| dofs.contains(&dof)) {
            this.tie = Tie::Partial;
        } else if let Some(Statement { card, .. }) = option.filter(|own| own.card.keyword == "DISTRIBUTING") {
            this.tie = Tie::Distributing;
            if card.value("WEIGHTINGMETHOD").is_some_and(|method| !method.eq_ignore_ascii_case("UNIFORM")) {
                draft.omit("WEIGHTING METHOD", "a distributing coupling spreads its force evenly");
            }
        }
        Ok(this)
    }

    fn write(&self, source: &Source, is_rigid: &mut [bool], spread: &mut Spread, draft: &mut Draft) {
        let name = format!("node {}", source.node_name(self.reference));
        let mut nodes: Vec<u32> = self.node_sets.iter().flat_map(|set| &set.1).copied().collect();
        nodes.retain(|&node| source.is_in_body[node as usize]);
        let tied: FxHashSet<u32> = nodes.iter().copied().collect();
        let (outer, inner): (Vec<_>, _) =
            source.faces_on(|node| tied.contains(&node)).into_iter().partition(|&face| source.is_outer(face));
        let mut faces = if outer.is_empty() { inner } else { outer };
        faces.extend(self.surfaces.iter().flat_map(|surface| &surface.1));
        let faces = sorted(faces);
        let is_free = motions(draft.kind).iter().all(|&own| !self.fixed[own / 3][own % 3]);
        if faces.is_empty() {
            let consequence = format!(
                "what is tied to {name} has no face of the body, so it is not rigid: its supports are lost, and its \
                 loads are spread over the faces round it. Tie a face"
            );
            draft.omit("a coupling", consequence);
            let round = nodes.iter().flat_map(|&node| spread.faces_round(source, node));
            return self.write_spread(source, &name, sorted(round.collect()), spread, draft);
        }
        if self.tie == Tie::Partial || self.tie == Tie::Distributing && !is_free {
            let stand_in = if is_free { "deforms freely" } else { "is wholly rigid, which may make the body stronger" };
            let topic =
                if self.tie == Tie::Partial { "a coupling of some components" } else { "a distributing coupling" };
            draft.omit(topic, format!("the surface at {name} {stand_in}"));
        }
        if self.tie != Tie::Rigid && is_free {
            return self.write_spread(source, &name, faces, spread, draft);
        }
        let mut covered: FxHashSet<u32> =
            faces.iter().flat_map(|&face| Vec::from_iter(source.patch(face).nodes())).collect();
        for &element in &source.body {
            let own = source.assembly.raw.element(element).nodes;
            if own.iter().all(|node| tied.contains(node)) {
                is_rigid[element as usize] = true;
                covered.extend(own);
            }
        }
        if let Some(&loose) = nodes.iter().find(|node| !covered.contains(node)) {
            let consequence =
                format!("node {} is on no face of the rigid body at {name}, and moves freely", source.node_name(loose));
            draft.omit("part of a rigid body", consequence);
        }
        self.write_rigid(name, source.list_faces(&faces, &self.surfaces), source.point(self.reference), draft);
    }

    /// The loads in these motions. Any other is named.
    fn loads_in(&self, motions: &[usize], name: &str, draft: &mut Draft) -> [Point; 2] {
        let mut loads = self.loads;
        for lost in (0..6).filter(|own| !motions.contains(own)) {
            if std::mem::take(&mut loads[lost / 3][lost % 3]) != 0.0 {
                draft.omit("a load out of the plane", format!("{name} cannot move in {}", MOTIONS[lost]));
            }
        }
        loads
    }

    /// As a distributing coupling does: a traction that is linear over the faces.
    fn write_spread(&self, source: &Source, name: &str, faces: Vec<Face>, spread: &mut Spread, draft: &mut Draft) {
        let loads = self.loads_in(if source.is_revolved { &[0, 1] } else { motions(draft.kind) }, name, draft);
        if loads == [[0.0; 3]; 2] || faces.is_empty() {
            return;
        }
        if source.is_revolved || self.is_even(source, &faces, loads) {
            let keys = vec![("boundary", source.list_faces(&faces, &self.surfaces)), ("force", draft.force(&loads[0]))];
            draft.add("load", format!("The force on {name}, spread evenly"), keys);
        } else {
            let faces: Vec<Face> = faces.into_iter().map(|face| source.first_side(face)).collect();
            spread.add(source, &faces, source.point(self.reference), loads);
            spread.balance(source, faces, draft);
        }
    }

    /// Whether the loads are those of an even traction.
    fn is_even(&self, source: &Source, faces: &[Face], [force, moment]: [Point; 2]) -> bool {
        let (mut area, mut lever, mut radius) = (0.0, [0.0; 3], 0.0f64);
        for patch in faces.iter().map(|&face| source.patch(face)) {
            for (node, weight) in patch.nodes().zip(source.weights(&patch)) {
                let arm = minus(source.point(self.reference), source.point(node));
                (area, lever, radius) = (area + weight, plus(lever, weight, arm), radius.max(dot(arm, arm).sqrt()));
            }
        }
        let moment = plus(moment, 1.0 / area, cross(lever, force));
        dot(moment, moment) <= (CENTRED * radius).powi(2) * dot(force, force)
    }

    fn write_rigid(&self, name: String, boundary: Value, centre: Point, draft: &mut Draft) {
        let motions = motions(draft.kind);
        let fixed: Vec<_> =
            motions.iter().filter(|&&own| self.fixed[own / 3][own % 3]).map(|&own| MOTIONS[own]).collect();
        let mut keys = vec![("name", Value::Text(name.clone())), ("boundary", boundary)];
        keys.extend((!fixed.is_empty()).then_some(("fix", Value::Words(fixed))));
        keys.push(("centre", Value::Vector(centre[..draft.kind.dim()].to_vec())));
        draft.add("rigid", "", keys);
        let [force, moment] = self.loads_in(motions, &name, draft);
        let turning =
            if draft.kind == Kind::Solid { draft.force(&moment) } else { Value::Number(moment[2] / draft.thickness) };
        for (key, vector, value) in [("force", force, draft.force(&force)), ("moment", moment, turning)] {
            if vector != [0.0; 3] {
                draft.add("load", "", vec![("rigid", Value::Text(name.clone())), (key, value)]);
            }
        }
    }
}
