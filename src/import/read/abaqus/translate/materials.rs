//! From the sections to `[[material]]`.

use std::collections::BTreeMap;

use job::{Kind, NO_STRENGTH};

use super::draft::{Draft, Value, likeness};
use super::faces::Face;
use super::laws::{Law, Strength, definitions};
use super::solved::Solved;
use super::source::{Named, Source};
use super::steps::Steps;
use super::tables::Variables;
use crate::read::abaqus::deck::SetKind;
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;

/// The cells inside a rigid body are elastic, and this many times as stiff as the stiffest material.
const RIGID_STIFFNESS: f64 = 1e3;

#[derive(Clone, Copy)]
struct Section {
    law: usize,
    thickness: f64,
}

pub struct Materials {
    laws: Vec<Law>,
    /// By element.
    sections: Vec<Option<Section>>,
    sets: Vec<Named<u32>>,
}

impl Materials {
    /// Also sets the source's thicknesses in plane stress, and in plane strain the draft's, to that of the first element.
    pub fn new(source: &mut Source, steps: &Steps, solved: &Solved, draft: &mut Draft) -> Result<Self, MeshError> {
        let variables = Variables::new(source, steps, solved.steps)?;
        let (assembly, definitions) = (source.assembly, definitions(steps, &variables));
        let mut this =
            Self { laws: Vec::new(), sections: vec![None; assembly.raw.element_tags.len()], sets: Vec::new() };
        for (index, namespace) in assembly.namespaces.iter().enumerate() {
            for section in namespace.scopes.iter().flat_map(|scope| &scope.sections) {
                let (origin, Some(set)) = (&section.origin, &section.set) else { continue };
                let found = source.sets.elements(assembly, index, set).map_err(|fault| origin.error(fault))?;
                let mut elements =
                    found.ok_or_else(|| origin.error(AbaqusFault::Undefined("element set", set.clone())))?.to_vec();
                if let Some(&lower) = elements.iter().find(|&&own| assembly.type_of(own).shape.dim() < assembly.dim) {
                    draft.omit(format!("{} elements", assembly.type_name_of(lower)), "the body is solved without them");
                }
                elements.retain(|element| source.body.binary_search(element).is_ok());
                let Some(name) = section.material.as_ref().filter(|_| !elements.is_empty()) else { continue };
                let is_named = |own: &str| own.eq_ignore_ascii_case(name);
                let law = this.laws.iter().position(|law| is_named(&law.name)).unwrap_or(this.laws.len());
                if law == this.laws.len() {
                    let undefined = || origin.error(AbaqusFault::Undefined("material", name.clone()));
                    this.laws
                        .push(definitions.iter().rfind(|own| is_named(own.name)).ok_or_else(undefined)?.law(draft)?);
                }
                let is_flat = matches!(draft.kind, Kind::PlaneStrain | Kind::PlaneStress);
                let thickness = section.thickness.filter(|_| is_flat).unwrap_or(1.0);
                elements.iter().for_each(|&element| this.sections[element as usize] = Some(Section { law, thickness }));
                let name = if namespace.name.is_empty() { set.clone() } else { format!("{}.{set}", namespace.name) };
                this.sets.extend(source.members(SetKind::Elements, name, origin).ok());
            }
        }
        if this.laws.is_empty() {
            this.laws.push(definitions.first().map_or(Ok(Law::default()), |first| first.law(draft))?);
            this.sections.fill(Some(Section { law: 0, thickness: 1.0 }));
            if !definitions.is_empty() {
                draft.omit("sections", "the deck gives none, so all cells have its first material");
            }
        }
        this.sets.extend(solved.known.elements.iter().cloned());
        let thicknesses =
            Vec::from_iter(source.body.iter().filter_map(|&own| Some((own, this.sections[own as usize]?.thickness))));
        if draft.kind != Kind::PlaneStress {
            draft.thickness = thicknesses.first().map_or(1.0, |first| first.1);
        } else if thicknesses.iter().any(|own| own.1 != 1.0) {
            for (element, thickness) in thicknesses {
                for face in Face::of(assembly, element) {
                    let least = source.thicknesses.entry(face.patch(assembly).key()).or_insert(thickness);
                    *least = least.min(thickness);
                }
            }
        }
        Ok(this)
    }

    pub fn has_friction(&self) -> bool {
        self.laws.iter().filter_map(|law| law.strength.as_ref()?.angles).any(|[friction, _]| friction > 0.0)
    }

    pub fn density(&self, element: u32) -> Option<f64> {
        self.laws[self.sections[element as usize]?.law].density
    }

    /// How many times the draft's thickness the element has.
    pub fn share(&self, element: u32, draft: &Draft) -> f64 {
        self.sections[element as usize].map_or(1.0, |section| section.thickness / draft.thickness)
    }

    /// `is_rigid` is by element, and so are the unit weights and the densities, if a load acts on them.
    pub fn write(mut self, source: &Source, masses: [Option<Vec<f64>>; 2], is_rigid: &[bool], draft: &mut Draft) {
        if self.laws.iter().all(|law| law.strength.is_none()) {
            let consequence = "the deck has none, so the job has von Mises with a yield stress of 1; write the \
                               true one in its place";
            draft.omit(NO_STRENGTH, consequence);
            self.laws.iter_mut().for_each(|law| law.strength = Some(Strength::von_mises(1.0)));
        }
        let masses = |element: u32| masses.each_ref().map(|all| Some(all.as_ref()?[element as usize]));
        let mut alike: BTreeMap<_, Vec<u32>> = BTreeMap::new();
        for &element in &source.body {
            let (section, is_rigid) = (self.sections[element as usize], is_rigid[element as usize]);
            if section.is_none() && !is_rigid {
                let consequence =
                    format!("element {} has none, so give it a [[material]]", source.element_name(element));
                draft.omit("sections", consequence);
                continue;
            }
            let key = (
                is_rigid,
                section.map(|own| (own.law, likeness(own.thickness))),
                masses(element).map(|own| own.map(likeness)),
            );
            alike.entry(key).or_default().push(element);
        }
        let stiffest = self.laws.iter().filter_map(|law| Some(law.moduli?[0])).reduce(f64::max);
        let rigid = Law { moduli: stiffest.map(|young| [RIGID_STIFFNESS * young, 0.0]), ..Law::default() };
        for ((is_rigid, section, _), elements) in alike {
            let law = section.filter(|_| !is_rigid).map_or(&rigid, |(law, _)| &self.laws[law]);
            // A job in plane strain has no thickness, so there a thicker part is that much stronger and heavier.
            let thickness = self.share(elements[0], draft);
            let share = if draft.kind == Kind::PlaneStress { 1.0 } else { thickness };
            let mut keys = Vec::new();
            if elements.len() < source.body.len() {
                keys.push(("region", source.list_elements(&elements, &self.sets)));
            }
            keys.extend(properties(law, share));
            let given = ["unit_weight", "density"].into_iter().zip(masses(elements[0]));
            keys.extend(given.filter_map(|(key, own)| Some((key, Value::Number(share * own?)))));
            keys.extend((!source.thicknesses.is_empty()).then_some(("thickness", Value::Number(thickness))));
            let mut comment = if is_rigid { "Inside a rigid body".into() } else { law.name.clone() };
            if share != 1.0 {
                comment +=
                    &format!(", with its stresses and weight times {}, as it is that much thicker", share as f32);
            }
            draft.add("material", comment, keys);
        }
    }
}

fn properties(law: &Law, share: f64) -> Vec<(&'static str, Value)> {
    let mut numbers = Vec::new();
    numbers
        .extend(law.moduli.into_iter().flat_map(|[young, poisson]| [("young", share * young), ("poisson", poisson)]));
    if let Some(Strength { stresses, angles, .. }) = &law.strength {
        numbers.extend(stresses.iter().map(|&(key, stress)| (key, share * stress)));
        numbers.extend(angles.map(|[friction, _]| ("friction_angle", friction)));
        numbers.extend(angles.filter(|[friction, dilation]| dilation < friction).map(|own| ("dilation_angle", own[1])));
    }
    let criterion = law.strength.as_ref().map_or("elastic", |strength| strength.criterion);
    let numbers = numbers.into_iter().map(|(key, value)| (key, Value::Number(value)));
    [("criterion", Value::Text(criterion.into()))].into_iter().chain(numbers).collect()
}
