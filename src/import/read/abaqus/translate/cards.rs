//! Which cards and parameters are translated. Any other that is not known to be harmless is named.

use base::doubt::Topic;
use job::doubt_of;

use super::draft::Draft;
use crate::read::abaqus::card::{Card, folded};
use crate::read::abaqus::deck::Statement;
use crate::read::abaqus::omissions::consequence_of;

pub const LOADS: [&str; 3] = ["CLOAD", "DLOAD", "DSLOAD"];
const OF_LOADS: &str = "OP AMPLITUDE TIMEDELAY FOLLOWER CONSTANTRESULTANT";

/// The keywords that are translated, each with the parameters that are read or that change nothing.
const TRANSLATED: [(&str, &str); 23] = [
    ("MATERIAL", "NAME"),
    ("ELASTIC", "TYPE DEPENDENCIES MODULI"),
    ("PLASTIC", "HARDENING RATE DEPENDENCIES EXTRAPOLATION"),
    ("DEFORMATIONPLASTICITY", ""),
    ("DENSITY", "DEPENDENCIES"),
    ("MOHRCOULOMB", "ECCENTRICITY DEVIATORICECCENTRICITY DEPENDENCIES"),
    ("MOHRCOULOMBHARDENING", "DEPENDENCIES"),
    ("TENSIONCUTOFF", "DEPENDENCIES"),
    ("DRUCKERPRAGER", "ECCENTRICITY SHEARCRITERION DEPENDENCIES"),
    ("DRUCKERPRAGERHARDENING", "TYPE RATE DEPENDENCIES"),
    ("BOUNDARY", "OP AMPLITUDE TYPE FIXED TIMEDELAY"),
    ("TRANSFORM", "NSET TYPE"),
    ("RIGIDBODY", "NSET PINNSET TIENSET ELSET REFNODE ROTNODE"),
    ("COUPLING", "CONSTRAINTNAME REFNODE SURFACE"),
    ("KINEMATIC", ""),
    ("DISTRIBUTING", "WEIGHTINGMETHOD COUPLING ROTATIONALCOUPLING"),
    ("KINEMATICCOUPLING", "REFNODE"),
    ("STEP", "NAME NLGEOM INC INCF AMPLITUDE PERTURBATION UNSYMM EXTRAPOLATION SOLVER CONVERTSDI"),
    ("STATIC", "DIRECT SOLVER RIKS TIMERESET TOTALTIMEATSTART STABILIZE ALLSDTOL CONTINUE FACTOR"),
    ("GEOSTATIC", "UTOL"),
    ("CLOAD", OF_LOADS),
    ("DLOAD", OF_LOADS),
    ("DSLOAD", OF_LOADS),
];
/// These change no static answer, or only through another card that is named.
const HARMLESS: &str = "ENDSTEP PREPRINT RESTART CONTROLS SOLVERCONTROLS SECTIONCONTROLS MONITOR PRINT FILEFORMAT \
    TIMEPOINTS CONDUCTIVITY SPECIFICHEAT EXPANSION DAMPING MODALDAMPING DEPVAR PHYSICALCONSTANTS ORIENTATION \
    SURFACEINTERACTION SURFACEBEHAVIOR FRICTION HOURGLASSSTIFFNESS AMPLITUDE TEMPERATURE FIELD RATEDEPENDENT";
/// The endings of requests for results.
const REQUESTS: [&str; 3] = ["PRINT", "FILE", "OUTPUT"];

pub fn is_among(statement: &Statement, keywords: &[&str]) -> bool {
    keywords.contains(&statement.card.keyword.as_str())
}

pub fn has_value(card: &Card, parameter: &str, start: &str) -> bool {
    card.value(parameter).is_some_and(|value| folded(value).starts_with(start))
}

/// In a part, these would name that part's sets, once for each instance.
pub fn is_local(statement: &Statement) -> bool {
    let keywords = ["BOUNDARY", "TRANSFORM", "RIGIDBODY", "COUPLING", "KINEMATIC", "DISTRIBUTING", "KINEMATICCOUPLING"];
    statement.is_in_part && is_among(statement, &keywords)
}

pub fn title(card: &Card) -> String {
    format!("*{:.40}", card.title)
}

fn is_harmless(card: &Card) -> bool {
    HARMLESS.split_whitespace().any(|own| own == card.keyword)
        || REQUESTS.iter().any(|ending| card.keyword.ends_with(ending))
        || card.keyword == "INITIALCONDITIONS" && ["TEMP", "FIELD"].iter().any(|kind| has_value(card, "TYPE", kind))
}

/// A material's card that is not translated. It counts only if the material is used.
pub fn is_foreign_strength(card: &Card) -> bool {
    !is_harmless(card)
        && TRANSLATED.iter().all(|row| row.0 != card.keyword)
        && doubt_of(&title(card)) == Some(Topic::DeckStrength)
}

pub fn name_what_is_left(statement: &Statement, draft: &mut Draft) {
    let (card, line) = (&statement.card, statement.origin.line);
    let (keyword, title) = (card.keyword.as_str(), title(card));
    match TRANSLATED.iter().find(|row| row.0 == keyword) {
        _ if is_harmless(card) => {}
        _ if is_local(statement) => {
            draft.omit(format!("{title} in a part"), format!("move that of line {line} to the assembly"))
        }
        _ if keyword == "INITIALCONDITIONS" && has_value(card, "TYPE", "STRESS") => {
            draft.omit("initial stresses", "the body starts with none, which changes its path but not its limit")
        }
        None => {
            let consequence = consequence_of(keyword).unwrap_or("the job has nothing in its place");
            draft.omit(title, format!("{consequence} (line {line})"))
        }
        Some((_, known)) => {
            for parameter in card.parameters_beside(&Vec::from_iter(known.split(' '))) {
                draft
                    .omit(format!("{parameter:.40} on {title}"), format!("the card of line {line} is read without it"));
            }
        }
    }
    if keyword == "STEP" && card.has("NLGEOM") && !has_value(card, "NLGEOM", "NO") {
        draft.omit("NLGEOM", "displacements count as small, so the body neither buckles nor stiffens as it deforms");
    }
}
