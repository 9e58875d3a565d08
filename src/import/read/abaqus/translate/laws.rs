//! The cards of one `*MATERIAL`.

use std::array::from_fn;

use super::cards::{has_value, is_among, is_foreign_strength, title};
use super::draft::Draft;
use super::rows::{parameter, rows};
use super::steps::Steps;
use super::tables::{Range, Record, Variables, records};
use crate::read::abaqus::deck::Statement;
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;

const STIFFEST_POISSON: f64 = 0.499;
/// At tan β = 1.5 the friction angle of the job's cone reaches 90°. This one has 66°.
const STEEPEST_CONE: f64 = 1.5;
const FLATTER_CONE: f64 = 1.4;
const OTHER_CARDS: [&str; 5] = ["MATERIAL", "ELASTIC", "RATEDEPENDENT", "DENSITY", "EXPANSION"];
const STRENGTHS: [&str; 7] = [
    "PLASTIC",
    "DEFORMATIONPLASTICITY",
    "MOHRCOULOMB",
    "MOHRCOULOMBHARDENING",
    "TENSIONCUTOFF",
    "DRUCKERPRAGER",
    "DRUCKERPRAGERHARDENING",
];

#[derive(Default)]
pub struct Law {
    pub name: String,
    /// Young's modulus and Poisson's ratio.
    pub moduli: Option<[f64; 2]>,
    pub density: Option<f64>,
    pub strength: Option<Strength>,
}

pub struct Strength {
    pub criterion: &'static str,
    /// By job key.
    pub stresses: Vec<(&'static str, f64)>,
    /// Of friction and dilation, in degrees.
    pub angles: Option<[f64; 2]>,
}

impl Strength {
    pub fn von_mises(yield_stress: f64) -> Self {
        Self { criterion: "von_mises", stresses: vec![("yield_stress", yield_stress)], angles: None }
    }
}

pub struct Definition<'a> {
    pub name: &'a str,
    cards: Vec<&'a Statement>,
    variables: &'a Variables,
    /// A step changes the temperature.
    is_heated: bool,
}

pub fn definitions<'a>(steps: &Steps<'a>, variables: &'a Variables) -> Vec<Definition<'a>> {
    let (mut all, is_heated) = (Vec::<Definition>::new(), steps.of(&["TEMPERATURE"]).next().is_some());
    for &statement in steps
        .model
        .iter()
        .filter(|own| is_among(own, &STRENGTHS) || is_among(own, &OTHER_CARDS) || is_foreign_strength(&own.card))
    {
        match all.last_mut() {
            Some(open) if statement.card.keyword != "MATERIAL" => open.cards.push(statement),
            _ => {
                let name = statement.card.value("NAME").unwrap_or("");
                all.push(Definition { name, cards: vec![statement], variables, is_heated })
            }
        }
    }
    all
}

impl Definition<'_> {
    /// The last, which overrides those before it.
    fn card(&self, keyword: &str) -> Option<&Statement> {
        self.cards.iter().copied().rfind(|statement| statement.card.keyword == keyword)
    }

    fn omit(&self, topic: impl Into<String>, consequence: impl std::fmt::Display, draft: &mut Draft) {
        draft.omit(topic, format!("the material {:?} {consequence}", self.name));
    }

    /// Over the body.
    fn ranges<const N: usize>(&self, keyword: &str) -> Result<Option<[Range; N]>, MeshError> {
        let table: Vec<Record<N>> = self.card(keyword).map_or(Ok(Vec::new()), |statement| records(statement, false))?;
        let range = |column: usize| {
            self.variables.span(&Vec::from_iter(table.iter().map(|own| (&own.place[..], own.values[column]))))
        };
        Ok((!table.is_empty()).then(|| from_fn(range)))
    }

    /// Of a card on which neither end of a range is the safe one.
    fn constants<const N: usize>(&self, keyword: &str, draft: &mut Draft) -> Result<Option<[f64; N]>, MeshError> {
        let ranges = self.ranges::<N>(keyword)?;
        if ranges.iter().flatten().any(|[least, most]| least < most) {
            let card = self.card(keyword).map_or(String::new(), |own| title(&own.card));
            self.omit("dependence on temperature", format!("has the least values of its {card} everywhere"), draft);
        }
        Ok(ranges.map(|ranges| ranges.map(|[least, _]| least)))
    }

    /// Of the curves for several rates of strain, that for the lowest.
    fn static_curve(&self, keyword: &str, draft: &mut Draft) -> Result<Option<&Statement>, MeshError> {
        let mut rated = Vec::new();
        for &statement in self.cards.iter().rev().filter(|own| own.card.keyword == keyword) {
            rated.push((parameter(statement, "RATE")?.unwrap_or(0.0), statement));
        }
        if rated.iter().any(|own| own.0 != 0.0) || !rated.is_empty() && self.card("RATEDEPENDENT").is_some() {
            self.omit("dependence on rate", "has its strength at the lowest rate of strain", draft);
        }
        Ok(rated.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1))
    }

    /// The first stress of a curve over the plastic strain.
    fn first_yield(&self, keyword: &str, draft: &mut Draft) -> Result<Option<f64>, MeshError> {
        let Some(statement) = self.static_curve(keyword, draft)? else { return Ok(None) };
        if ["JOHNSON", "USER"].iter().any(|start| has_value(&statement.card, "HARDENING", start)) {
            return self.first_yield_of_formula(statement, draft);
        }
        let mut table: Vec<Record<2>> = records(statement, true)?;
        if table.is_empty() {
            return Ok(None);
        }
        let key = |own: &Record<2>| own.place.iter().copied().chain([own.values[1]]).collect::<Vec<_>>();
        table.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        let curves = table.chunk_by(|a, b| a.place == b.place);
        // Else a row has lost its temperature, or a decimal comma has given it one.
        if curves.clone().count() > 1 && curves.clone().any(|curve| curve[0].values[1] != 0.0) {
            return Err(statement.origin.error(AbaqusFault::Curve));
        }
        let span = |pick: fn(f64, f64) -> f64| {
            let stress = |curve: &[Record<2>]| curve.iter().map(|own| own.values[0]).reduce(pick).unwrap_or_default();
            self.variables.span(&Vec::from_iter(curves.clone().map(|curve| (&curve[0].place[..], stress(curve)))))
        };
        let ([first, strongest], [least, _], [_, most]) = (span(|first, _| first), span(f64::min), span(f64::max));
        let kept = format!("is perfectly plastic at its first stress, {first}");
        if least < first {
            self.omit("softening", format!("{kept}, though the deck's falls to {least}"), draft);
        }
        if strongest > first {
            let consequence =
                format!("has {first} everywhere, though at some temperatures or fields it has {strongest}");
            self.omit("a range of strengths", consequence, draft);
        }
        if most > strongest {
            self.omit("hardening", format!("{kept}, though the deck's rises to {most}"), draft);
        }
        Ok(Some(first))
    }

    /// Johnson and Cook's line has A, B, n, m, and the temperatures of melting and of the first softening.
    fn first_yield_of_formula(&self, statement: &Statement, draft: &mut Draft) -> Result<Option<f64>, MeshError> {
        let Some(row) = rows(statement).next().filter(|_| has_value(&statement.card, "HARDENING", "JOHNSON")) else {
            return Ok(None);
        };
        let [cold, _, _, power, melting, transition] = row.numbers(0)?;
        let heat = ((self.variables.range(0)[1] - transition) / (melting - transition)).clamp(0.0, 1.0);
        let first = if power > 0.0 && melting > transition { cold * (1.0 - heat.powf(power)) } else { cold };
        self.omit("hardening", format!("is perfectly plastic at its first stress, {first}"), draft);
        Ok(Some(first))
    }

    pub fn law(&self, draft: &mut Draft) -> Result<Law, MeshError> {
        let mut law = Law { name: self.name.to_owned(), moduli: self.moduli(draft)?, ..Law::default() };
        law.density = self.constants("DENSITY", draft)?.map(|[density]| density);
        if let Some([young, poisson, stress, ..]) = self.constants::<5>("DEFORMATIONPLASTICITY", draft)? {
            self.omit("hardening", format!("is perfectly plastic at {stress}"), draft);
            (law.moduli, law.strength) = (Some([young, poisson]), Some(Strength::von_mises(stress)));
        }
        if let Some([_, poisson]) = law.moduli.as_mut().filter(|moduli| moduli[1] == 0.5) {
            self.omit("incompressibility", format!("has poisson = {STIFFEST_POISSON}"), draft);
            *poisson = STIFFEST_POISSON;
        }
        let plastic = self.first_yield("PLASTIC", draft)?.map(Strength::von_mises);
        law.strength = self.mohr_coulomb(draft)?.or(self.drucker_prager(draft)?).or(plastic).or(law.strength);
        if law.strength.as_ref().and_then(|own| own.angles).is_some_and(|[friction, dilation]| dilation < friction) {
            let consequence = "has a dilation angle below its friction angle, so Davis's weaker material stands for it";
            self.omit("non-associated flow", consequence, draft);
        }
        let stand_in =
            if law.strength.is_some() { "is solved without it" } else { "never yields; give it a criterion" };
        for statement in self.cards.iter().filter(|own| is_foreign_strength(&own.card)) {
            self.omit(title(&statement.card), stand_in, draft);
        }
        if law.strength.is_none() && STRENGTHS.iter().any(|own| self.card(own).is_some()) {
            self.omit("an incomplete strength", stand_in, draft);
        }
        if self.is_heated && self.card("EXPANSION").is_some() {
            self.omit("thermal strain", "does not expand, which changes the path but not the limit", draft);
        }
        Ok(law)
    }

    /// No limit depends on them.
    fn moduli(&self, draft: &mut Draft) -> Result<Option<[f64; 2]>, MeshError> {
        if self.card("ELASTIC").is_some_and(|own| own.card.has("TYPE") && !has_value(&own.card, "TYPE", "ISO")) {
            self.omit("anisotropic elasticity", "has no moduli, so there is a limit but no path", draft);
            return Ok(None);
        }
        Ok(self.ranges("ELASTIC")?.map(|ranges| ranges.map(|[least, _]| least)))
    }

    fn cohesion(&self, keyword: &str, draft: &mut Draft) -> Result<f64, MeshError> {
        let cohesion = self.first_yield(keyword, draft)?;
        if cohesion.is_none() {
            self.omit("a cohesion", "has no hardening card to give one, so it is 0", draft);
        }
        Ok(cohesion.unwrap_or(0.0))
    }

    fn mohr_coulomb(&self, draft: &mut Draft) -> Result<Option<Strength>, MeshError> {
        let Some(angles) = self.constants("MOHRCOULOMB", draft)? else { return Ok(None) };
        let mut stresses = vec![("cohesion", self.cohesion("MOHRCOULOMBHARDENING", draft)?)];
        stresses.extend(self.first_yield("TENSIONCUTOFF", draft)?.map(|stress| ("tensile_strength", stress)));
        Ok(Some(Strength { criterion: "mohr_coulomb", stresses, angles: Some(angles) }))
    }

    /// The deck's cone is t − p tan β − d, where t runs from q in triaxial compression to q/K in extension. The round
    /// cone q − p tan β − d is ours with tan β = 3√3 tan φ/s and d = 3√3 c/s, where s = √(9 + 12 tan²φ).
    fn drucker_prager(&self, draft: &mut Draft) -> Result<Option<Strength>, MeshError> {
        let Some(card) = self.card("DRUCKERPRAGER").map(|statement| &statement.card) else { return Ok(None) };
        let Some([beta, ratio, psi]) = self.constants("DRUCKERPRAGER", draft)? else { return Ok(None) };
        let is_linear = !card.has("SHEARCRITERION") || has_value(card, "SHEARCRITERION", "LIN");
        if !is_linear || !(0.0..90.0).contains(&beta) || !(0.0..=1.0).contains(&ratio) {
            self.omit("*DRUCKER PRAGER", "has no strength, as only a linear cone with K up to 1 has a match", draft);
            return Ok(None);
        }
        let ([slope, dilation], ratio) =
            ([beta, psi].map(|angle| angle.to_radians().tan()), if ratio == 0.0 { 1.0 } else { ratio });
        let curve = self.static_curve("DRUCKERPRAGERHARDENING", draft)?;
        let is_of = |test| curve.is_some_and(|own| has_value(&own.card, "TYPE", test));
        let over_stress = match (is_of("SHEAR"), is_of("TENS")) {
            (true, _) => 1.0,
            (_, true) => 1.0 / ratio + slope / 3.0,
            _ => 1.0 - slope / 3.0,
        };
        let intercept = over_stress * self.cohesion("DRUCKERPRAGERHARDENING", draft)?;
        // A cone with the same apex and a smaller slope lies inside.
        let mut share = ratio;
        if ratio < 1.0 {
            let consequence =
                format!("has the round cone inside that of K = {ratio}, which is weaker but in extension");
            self.omit("the corners of a cone", consequence, draft);
        }
        if share * slope >= STEEPEST_CONE {
            share = FLATTER_CONE / slope;
            let consequence =
                format!("has {:.0} % of its strength, as no cone of a job is as steep as {beta}°", 100.0 * share);
            self.omit("*DRUCKER PRAGER", consequence, draft);
        }
        let over_root = |value: f64, slope: f64| 3.0 * value / (27.0 - 12.0 * slope * slope).sqrt();
        let angles =
            [slope, dilation.min(slope)].map(|slope| over_root(share * slope, share * slope).atan().to_degrees());
        let stresses = vec![("cohesion", over_root(share * intercept, share * slope))];
        Ok(Some(Strength { criterion: "drucker_prager", stresses, angles: Some(angles) }))
    }
}
