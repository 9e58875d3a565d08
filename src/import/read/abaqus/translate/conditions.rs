//! What each card of loads or supports says, before it is known whether it is still in force.

use std::array::from_fn;

use job::Item;
use mesh::Point;
use mesh::vector::{length, try_unit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::amplitudes::{Amplitude, Amplitudes};
use super::cards::{LOADS, has_value, is_among};
use super::draft::{Draft, likeness};
use super::faces::Face;
use super::rows::{Row, parameter, rows};
use super::source::{Named, Source};
use crate::read::abaqus::card::folded;
use crate::read::abaqus::deck::{SetKind, Statement};
use crate::read::error::MeshError;

/// Abaqus's names for sets of degrees of freedom.
pub const TYPES: [(&str, &[usize]); 8] = [
    ("ENCASTRE", &[1, 2, 3, 4, 5, 6]),
    ("PINNED", &[1, 2, 3]),
    ("XSYMM", &[1, 5, 6]),
    ("YSYMM", &[2, 4, 6]),
    ("ZSYMM", &[3, 4, 5]),
    ("XASYMM", &[2, 3, 4]),
    ("YASYMM", &[1, 3, 5]),
    ("ZASYMM", &[1, 2, 6]),
];

/// A node, and one of its translations and rotations in its own axes, counted from 0.
pub type Dof = (u32, u8);

/// A kind of load at one place. Those that are one number have it as their first component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    Force(Dof),
    Pressure(Face),
    Traction(Face),
    /// Of an element. A body force has its axis.
    Gravity(u32),
    BodyForce(u32, u8),
    /// The square of the speed, about one of [`Known::axes`].
    Spin(u32, u32),
}

impl Slot {
    /// The same for loads of which a later step's replaces an earlier one's.
    pub fn place(self) -> Self {
        if let Self::Spin(element, _) = self { Self::Spin(element, 0) } else { self }
    }

    pub fn words(self, source: &Source) -> String {
        let side = |face: Face| format!("face {} of element {}", face.number, source.element_name(face.element));
        match self {
            Self::Force((node, dof)) => format!("the load on node {} in degree {}", source.node_name(node), dof + 1),
            Self::Pressure(face) => format!("the pressure on {}", side(face)),
            Self::Traction(face) => format!("the traction on {}", side(face)),
            Self::Gravity(element) => format!("the gravity on element {}", source.element_name(element)),
            Self::Spin(element, _) => format!("the spin of element {}", source.element_name(element)),
            Self::BodyForce(element, _) => format!("the body force on element {}", source.element_name(element)),
        }
    }
}

pub struct Term {
    pub slot: Slot,
    pub value: Point,
    /// Its set has listed the place before.
    pub is_repeat: bool,
    /// The same for gravity on a set of one name in one direction; otherwise 0.
    pub pull: u32,
}

pub struct Condition<'a> {
    pub keyword: &'a str,
    /// `OP=NEW`.
    pub is_new: bool,
    pub amplitude: Option<&'a Amplitude>,
    pub delay: f64,
    pub terms: Vec<Term>,
    pub held: Vec<Dof>,
}

/// The sets that the cards name, which keep a job's lists short.
#[derive(Default)]
pub struct Known {
    pub nodes: Vec<Named<u32>>,
    pub surfaces: Vec<Named<Face>>,
    pub elements: Vec<Named<u32>>,
    /// Of each spin: a point, and a unit direction.
    pub axes: Vec<[Point; 2]>,
}

#[derive(Default)]
pub struct Reader {
    pub known: Known,
    seen: FxHashSet<(SetKind, Item)>,
    pulls: FxHashMap<(String, [u64; 3]), u32>,
    axes: FxHashMap<[[u64; 3]; 2], u32>,
}

/// The size in the third field, and the unit direction in the next three.
fn directed(row: &Row) -> Result<(f64, Point), MeshError> {
    row.check_end(6)?;
    let direction: Point = row.numbers(3)?;
    match length(direction) {
        0.0 => Err(row.unexpected("a direction after the size of the load")),
        length => Ok((row.number(2)?, direction.map(|component| component / length))),
    }
}

fn scalar(row: &Row) -> Result<Point, MeshError> {
    row.check_end(3)?;
    Ok([row.number(2)?, 0.0, 0.0])
}

/// `members` are ascending.
fn terms<T: Copy + PartialEq>(members: &[T], slot: impl Fn(T) -> Slot, value: Point) -> impl Iterator<Item = Term> {
    let is_repeat = |index: usize| index > 0 && members[index - 1] == members[index];
    (0..members.len()).map(move |index| Term {
        slot: slot(members[index]),
        value,
        is_repeat: is_repeat(index),
        pull: 0,
    })
}

impl Reader {
    pub fn conditions<'a>(
        &mut self,
        source: &mut Source,
        statements: &[&'a Statement],
        amplitudes: &'a Amplitudes,
        draft: &mut Draft,
    ) -> Result<Vec<Condition<'a>>, MeshError> {
        let mut all = Vec::new();
        for statement in statements.iter().filter(|own| is_among(own, &LOADS) || is_among(own, &["BOUNDARY"])) {
            let keyword = statement.card.keyword.as_str();
            let mut own = Condition {
                keyword,
                is_new: has_value(&statement.card, "OP", "NEW"),
                amplitude: if keyword == "BOUNDARY" { None } else { amplitudes.of(statement, draft)? },
                delay: parameter(statement, "TIMEDELAY")?.unwrap_or(0.0),
                terms: Vec::new(),
                held: Vec::new(),
            };
            for row in rows(statement) {
                match keyword {
                    "BOUNDARY" => self.add_supports(source, &row, &mut own.held, draft)?,
                    "CLOAD" => add_forces(source, &row, &mut own.terms)?,
                    _ => self.add_distributed(source, &row, &mut own.terms, draft)?,
                }
            }
            all.push(own);
        }
        Ok(all)
    }

    /// A number needs no remembering.
    fn is_new_set(&mut self, kind: SetKind, item: &Item) -> bool {
        item.name.rsplit('.').next().is_some_and(|last| last.parse::<u64>().is_err())
            && self.seen.insert((kind, item.clone()))
    }

    fn add_supports(
        &mut self,
        source: &mut Source,
        row: &Row,
        held: &mut Vec<Dof>,
        draft: &mut Draft,
    ) -> Result<(), MeshError> {
        let set = source.members(SetKind::Nodes, row.name(0), &row.origin)?;
        let mut dofs = match TYPES.iter().find(|own| own.0 == row.word(1)) {
            Some((_, dofs)) => dofs.to_vec(),
            None => row.dofs(1)?,
        };
        if dofs.iter().any(|dof| !(1..=6).contains(dof)) {
            draft.omit(
                "prescribed temperatures or pore pressures",
                format!("those of {:?} are not in the job", row.name(0)),
            );
        }
        dofs.retain(|dof| (1..=6).contains(dof));
        row.check_end(4)?;
        let value = row.number(3)?;
        if value != 0.0 && !dofs.is_empty() {
            let consequence = format!(
                "{:?} is held at 0 in place of {value}. A settlement changes no limit; to drive the body there, replace \
                 the support by a [[rigid]] with a force",
                row.name(0)
            );
            draft.omit("a prescribed displacement", consequence);
        }
        held.extend(dofs.iter().flat_map(|&dof| set.1.iter().map(move |&node| (node, dof as u8 - 1))));
        if self.is_new_set(SetKind::Nodes, &set.0) {
            self.known.nodes.push(set);
        }
        Ok(())
    }

    fn add_distributed(
        &mut self,
        source: &mut Source,
        row: &Row,
        all: &mut Vec<Term>,
        draft: &mut Draft,
    ) -> Result<(), MeshError> {
        let label = row.word(1);
        let (kind, face) = label.split_at(label.trim_end_matches(|c| ('1'..='6').contains(&c)).len());
        let item = Item { name: row.name(0), face: face.parse().ok() };
        match kind {
            "P" | "TRVEC" if item.face.is_some() || source.sets.is_surface(source.assembly, &item.name) => {
                let faces = source.listed_faces(&item, &row.origin)?;
                let caveat = source.sets.caveat(source.assembly, &item.name).filter(|_| item.face.is_none());
                if let Some(caveat) = caveat.or(faces.is_empty().then(|| "has no face of the body".into())) {
                    draft.omit("a load on a surface", format!("{:?} {caveat}", item.name));
                }
                if kind == "P" {
                    all.extend(terms(&faces, Slot::Pressure, scalar(row)?));
                } else {
                    let (size, direction) = directed(row)?;
                    all.extend(terms(&faces, Slot::Traction, direction.map(|own| size * own)));
                }
                if self.is_new_set(SetKind::Surface, &item) {
                    self.known.surfaces.push((item, faces));
                }
            }
            "GRAV" | "CENTRIF" | "BX" | "BY" | "BZ" | "BR" => self.add_in_cells(source, row, kind, all)?,
            "" => return Err(row.unexpected("a set, a type of load such as P1 or GRAV, and its size")),
            _ => draft
                .omit(format!("loads of type {label:.20}"), format!("the load on {:?} is not in the job", item.name)),
        }
        Ok(())
    }

    fn add_in_cells(
        &mut self,
        source: &mut Source,
        row: &Row,
        kind: &str,
        all: &mut Vec<Term>,
    ) -> Result<(), MeshError> {
        let mut elements = source.elements(&row.name(0), &row.origin)?;
        if !row.name(0).is_empty() && self.is_new_set(SetKind::Elements, &Item::named(row.name(0))) {
            self.known.elements.push((Item::named(row.name(0)), elements.clone()));
        }
        elements.retain(|element| source.body.binary_search(element).is_ok());
        let axis = match kind {
            "GRAV" => {
                let ((size, direction), count) = (directed(row)?, self.pulls.len() as u32);
                let pull = *self.pulls.entry((folded(&row.name(0)), direction.map(likeness))).or_insert(count + 1);
                all.extend(
                    terms(&elements, Slot::Gravity, direction.map(|own| size * own)).map(|term| Term { pull, ..term }),
                );
                return Ok(());
            }
            "CENTRIF" => {
                row.check_end(9)?;
                let direction = try_unit(row.numbers(6)?)
                    .ok_or_else(|| row.unexpected("a point and a direction after the square of the speed"))?;
                let line = [row.numbers(3)?, direction];
                let axis = *self.axes.entry(line.map(|own| own.map(likeness))).or_insert_with(|| {
                    self.known.axes.push(line);
                    self.known.axes.len() as u32 - 1
                });
                all.extend(terms(&elements, |element| Slot::Spin(element, axis), [row.number(2)?, 0.0, 0.0]));
                return Ok(());
            }
            "BY" => 1,
            "BZ" if source.is_revolved => 1,
            "BZ" => 2,
            _ => 0,
        };
        let size = scalar(row)?[0];
        let value = from_fn(|own| if own == usize::from(axis) { size } else { 0.0 });
        all.extend(terms(&elements, |element| Slot::BodyForce(element, axis), value));
        Ok(())
    }
}

fn add_forces(source: &mut Source, row: &Row, all: &mut Vec<Term>) -> Result<(), MeshError> {
    let (value, dof) = (scalar(row)?, row.dof(1)?);
    if !(1..=6).contains(&dof) {
        return Err(row.unexpected("a degree of freedom from 1 to 6"));
    }
    let nodes = source.listed(SetKind::Nodes, &row.name(0), &row.origin)?;
    all.extend(terms(&nodes, |node| Slot::Force((node, dof as u8 - 1)), value));
    Ok(())
}
