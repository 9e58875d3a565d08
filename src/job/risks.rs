//! What it can do to the result that a job leaves something of its deck out. A job lists such things by name, so the
//! names are a part of its format.

use base::doubt::Topic;

/// The job then has a yield stress of 1.
pub const NO_STRENGTH: &str = "a strength";

/// These leave the limit as it is, or lower it.
const SAFE: [&str; 12] = [
    "hardening",
    "dependence on rate",
    "a range of strengths",
    "a cohesion",
    "the corners of a cone",
    "non-associated flow",
    "initial stresses",
    "incompressibility",
    "anisotropic elasticity",
    "the order of loading",
    "a support that only Abaqus has",
    "the last digits of loads",
];

/// Parts of the names, in capitals; the first that fits counts.
const RISKS: [(Topic, &str); 6] = [
    (Topic::Nlgeom, "NLGEOM"),
    (Topic::DeckContact, "CONTACT *GAP *CLEARANCE *CHANGEFRICTION *CHANGESURFACE"),
    (
        Topic::DeckConstraints,
        "SUPPORT COUPLING RIGID *BOUNDARY *TIE *EQUATION *MPC *TRANSFORM *EMBEDDED *FASTENER *CYCLICSYMM *SUBMODEL \
         *FOUNDATION *KINEMATIC *DISTRIBUTING",
    ),
    (Topic::DeckElements, "ELEMENTS *MODELCHANGE *REBAR *SPRING *MASS *NODALTHICKNESS *DISPLAYBODY"),
    (
        Topic::DeckStrength,
        "STRENGTH SOFTENING DEPENDENCE SECTIONS RATIO PLASTIC ELASTIC HARDENING *CONCRETE *DRUCKER *MOHR *CAP *CLAY \
         *CREEP DAMAGE *BRITTLE *POTENTIAL *USERMATERIAL *CRUSHABLE *HYPERFOAM *CASTIRON *POROUS *JOINTED *TENSION \
         FAILURE *SOFTROCK",
    ),
    (
        Topic::DeckLoads,
        "LOAD STEP FORCE WEIGHT DISPLACEMENT TEMPERATURE THERMAL AMPLITUDE *INITIAL *PRE-TENSION *FLUID *INERTIA \
         *DYNAMIC *BASEMOTION",
    ),
];

/// The topic under which a job must accept it; `None` if it cannot raise the result.
pub fn doubt_of(left_out: &str) -> Option<Topic> {
    let name = left_out.to_uppercase().replace(' ', "");
    let risk = RISKS.iter().find(|(_, parts)| parts.split_whitespace().any(|part| name.contains(part)));
    (!SAFE.contains(&left_out)).then(|| risk.map_or(Topic::DeckCards, |risk| risk.0))
}
