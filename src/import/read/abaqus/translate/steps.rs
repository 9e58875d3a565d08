//! The statements of the model, and those of each step with its procedure.

use super::cards::{is_among, is_foreign_strength, is_local, name_what_is_left};
use super::draft::Draft;
use super::rows::{parameter, rows};
use crate::read::abaqus::deck::Statement;
use crate::read::error::MeshError;

#[derive(Clone, Copy, PartialEq)]
pub enum Procedure {
    Static,
    /// Its loads, if any, only give a shape, and it takes no time.
    Frequency,
    Buckle,
    Dynamic,
    /// Dynamic, about the state that the earlier steps leave.
    Modal,
    /// It solves for temperatures.
    Thermal,
    /// Such as creep or consolidation.
    Slow,
}

const PROCEDURES: [(Procedure, &[&str]); 7] = [
    (Procedure::Static, &["STATIC", "GEOSTATIC"]),
    (Procedure::Frequency, &["FREQUENCY", "COMPLEXFREQUENCY"]),
    (Procedure::Buckle, &["BUCKLE"]),
    (Procedure::Dynamic, &["DYNAMIC"]),
    (Procedure::Modal, &["MODALDYNAMIC", "STEADYSTATEDYNAMICS", "RANDOMRESPONSE", "RESPONSESPECTRUM"]),
    (Procedure::Thermal, &["HEATTRANSFER", "COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT"]),
    (Procedure::Slow, &["VISCO", "SOILS"]),
];

pub struct Step<'a> {
    pub statements: Vec<&'a Statement>,
    pub procedure: Procedure,
    /// Whether its `*STEP` says so.
    pub says_perturbation: bool,
    pub period: f64,
    /// CalculiX's `TOTAL TIME AT START` and `TIME RESET`.
    pub start: Option<f64>,
    pub resets_time: bool,
}

fn procedure_of(statement: &Statement) -> Option<Procedure> {
    PROCEDURES.iter().find(|row| is_among(statement, row.1)).map(|row| row.0)
}

impl<'a> Step<'a> {
    fn new(statements: Vec<&'a Statement>) -> Result<Self, MeshError> {
        let says_perturbation = statements[0].card.has("PERTURBATION");
        let found = statements.iter().find_map(|&own| Some((own, procedure_of(own)?)));
        let (procedure, start, resets_time) = match found {
            Some((own, procedure)) => (procedure, parameter(own, "TOTALTIMEATSTART")?, own.card.has("TIMERESET")),
            None => (Procedure::Slow, None, false),
        };
        let mut this = Self { statements, procedure, says_perturbation, period: 0.0, start, resets_time };
        this.period = match found.and_then(|(own, _)| rows(own).next()) {
            _ if this.is_eigenproblem() => 0.0,
            Some(row) if row.number(1)? > 0.0 => row.number(1)?,
            _ => 1.0,
        };
        Ok(this)
    }

    pub fn is_eigenproblem(&self) -> bool {
        matches!(self.procedure, Procedure::Frequency | Procedure::Buckle)
    }

    /// As Abaqus has it.
    pub fn is_perturbation(&self) -> bool {
        self.says_perturbation || self.is_eigenproblem() || self.procedure == Procedure::Modal
    }

    /// Names the procedure of the step that is solved, unless it is static.
    pub fn name_procedure(&self, draft: &mut Draft) {
        let others = self.statements.iter().filter(|own| procedure_of(own).is_some_and(|own| own != Procedure::Static));
        others.for_each(|statement| name_what_is_left(statement, draft));
    }
}

pub struct Steps<'a> {
    /// What is in no step.
    pub model: Vec<&'a Statement>,
    pub all: Vec<Step<'a>>,
}

impl<'a> Steps<'a> {
    pub fn new(statements: &'a [Statement], draft: &mut Draft) -> Result<Self, MeshError> {
        let (mut model, mut steps, mut is_open) = (Vec::new(), Vec::<Vec<&Statement>>::new(), false);
        let mut has_material = false;
        for statement in statements {
            let keyword = statement.card.keyword.as_str();
            is_open = keyword == "STEP" || is_open && keyword != "ENDSTEP";
            has_material |= keyword == "MATERIAL";
            let is_of_material = has_material && !is_open && is_foreign_strength(&statement.card);
            if !is_of_material && procedure_of(statement).is_none_or(|own| own == Procedure::Static) {
                name_what_is_left(statement, draft);
            }
            steps.extend((keyword == "STEP").then(Vec::new));
            let owner = steps.last_mut().filter(|_| is_open).unwrap_or(&mut model);
            owner.extend((!is_local(statement)).then_some(statement));
        }
        if is_open {
            draft.omit("the end of the deck", "its last step has no *END STEP, so check that the file is not cut off");
        }
        Ok(Self { model, all: steps.into_iter().map(Step::new).collect::<Result<_, _>>()? })
    }

    /// Of the model, and then of the steps.
    pub fn statements(&self) -> impl Iterator<Item = &'a Statement> {
        self.model.iter().chain(self.all.iter().flat_map(|step| &step.statements)).copied()
    }

    pub fn of(&self, keywords: &'static [&str]) -> impl Iterator<Item = &'a Statement> {
        self.statements().filter(move |statement| is_among(statement, keywords))
    }
}
