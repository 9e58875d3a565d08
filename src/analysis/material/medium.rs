//! What fills a block: a material or a member. A member counts as a thin layer, so that all have a stress, a strain and
//! a volume.

use std::rc::Rc;

use base::tensor::{IDENTITY, Tensor, combine, dot};
use job::{Kind, Material, Strength};
use model::Model;

use super::conic::{Conic, Term};
use super::criteria::{Clay, Criterion, Envelope, envelope};
use super::elasticity::Elasticity;
use super::faces::{Face, Fit, extremes};
use super::law::Law;
use super::measures::{Dissipation, Shear, first_yield};

/// The admissible stresses of a member, whose stress is a traction or a few forces.
pub struct Section {
    pub components: usize,
    /// In each, the first term is at least the length of the others, which have no constant part.
    pub conditions: Vec<Vec<Term>>,
    /// The support function.
    pub dissipation: Box<dyn Fn(&Tensor) -> Dissipation>,
    pub stress_scale: f64,
    pub has_friction: bool,
}

impl Section {
    /// A tensor whose only component is number `k`.
    pub fn along(k: usize, size: f64) -> Tensor {
        std::array::from_fn(|i| if i == k { size } else { 0.0 })
    }

    /// One force, with these strengths in compression and in tension. It is given `least` for one that it lacks.
    pub fn between([compression, tension]: [f64; 2], least: f64) -> Self {
        let condition =
            |strength: f64, sign| vec![(if strength > 0.0 { strength } else { least }, Self::along(0, sign))];
        let conditions = vec![condition(compression, 1.0), condition(tension, -1.0)];
        let dissipation =
            Box::new(move |strain: &Tensor| Dissipation::flowing((tension * strain[0]).max(-compression * strain[0])));
        Self { components: 1, conditions, dissipation, stress_scale: compression.max(tension), has_friction: false }
    }
}

/// The yield surface.
#[derive(Clone)]
enum Surface {
    /// The law's own.
    Plain,
    /// That, and σ₁ ≤ this.
    CutOff(f64),
    /// With whether λ reduces it.
    Curved(Rc<Envelope>, bool),
    /// With any cut-off.
    Clay(Clay, Option<f64>),
    Section(Rc<Section>),
}

#[derive(Clone)]
pub struct Medium {
    /// The elasticity, and the part of the criterion that has a projection.
    pub law: Law,
    surface: Surface,
    /// The plastic potential of a member whose flow is not associated. Its cones have the same rows.
    potential: Option<Rc<Section>>,
    /// Multiplies the admissible stresses.
    scale: f64,
    /// The least share of the law's strength that a point has.
    pub least_grade: f64,
}

impl Medium {
    /// With the strengths divided by `reduction`. Where no stress would be inside the criterion, as at a free surface
    /// of sand, it is given the strength `least`.
    pub fn new(material: &Material, kind: Kind, reduction: f64, fit: Fit, least: f64) -> Self {
        let reduction = if material.options.keeps_strength { 1.0 } else { reduction };
        let tension = material.options.tensile_strength.map(|tension| (tension / reduction).max(least));
        let law = Law::new(&material.with_least_cohesion(least * reduction), kind, reduction);
        let (surface, graded) = match (envelope(&material.strength, reduction, tension, fit), &material.strength) {
            (Some(envelope), _) => (Surface::Curved(envelope.into(), !material.options.keeps_strength), None),
            (_, Strength::AnisotropicClay(own)) => {
                (Surface::Clay(Clay::new(own, reduction), tension), own.slopes.map(|_| own.strengths[2] / reduction))
            }
            _ => (tension.map_or(Surface::Plain, Surface::CutOff), material.options.slope.map(|_| law.stress_scale())),
        };
        let least_grade = graded.map_or(0.0, |strength| (least / strength).min(1.0));
        Self { law, surface, potential: None, scale: 1.0, least_grade }
    }

    /// Of a member that has `stiffness` times the model's greatest modulus.
    pub fn of_section(model: &Model, stiffness: f64, section: Section) -> Self {
        let young = stiffness * model.materials.iter().map(|material| material.young).fold(0.0, f64::max);
        let law = Law { criterion: Criterion::Elastic, elasticity: Elasticity::new(young, 0.0), kind: model.kind };
        Self { law, surface: Surface::Section(section.into()), potential: None, scale: 1.0, least_grade: 0.0 }
    }

    /// With a flow that is normal to `potential`, or else to its own surface.
    pub fn with_potential(self, potential: Option<Section>) -> Self {
        Self { potential: potential.map(Rc::new), ..self }
    }

    pub fn is_associated(&self) -> bool {
        self.potential.is_none()
    }

    /// The medium whose associated flow is this one's.
    pub fn potential(self) -> Self {
        Self { surface: self.potential.clone().map_or(self.surface, Surface::Section), ..self }
    }

    /// At a point where the first of `grades` multiplies the law's strength, and `scale` all others. Clay takes all three.
    pub fn at(&self, grades: [f64; 3], scale: f64) -> Self {
        let grades = grades.map(|grade| grade.max(self.least_grade) / scale);
        let mut own = Self { law: self.law.strengthened(grades[0]), scale, ..self.clone() };
        if let Surface::Clay(clay, _) = &mut own.surface {
            *clay = clay.graded(grades);
        }
        own
    }

    /// Whether the law is all there is, so that its projection serves.
    pub fn has_projection(&self) -> bool {
        matches!(self.surface, Surface::Plain)
    }

    pub fn is_elastic(&self) -> bool {
        self.has_projection() && self.law.criterion == Criterion::Elastic
    }

    /// Whether the stress is a tensor, and not a member's.
    pub fn is_continuum(&self) -> bool {
        !matches!(self.surface, Surface::Section(_))
    }

    /// An equal tension in all directions that the medium has.
    pub fn unit_tension(&self) -> Tensor {
        if self.is_continuum() { IDENTITY } else { [1.0, 0.0, 0.0, 0.0, 0.0, 0.0] }
    }

    /// Whether pressure gives it strength that it does not have at rest.
    pub fn has_friction(&self) -> bool {
        match &self.surface {
            Surface::Plain => self.law.yield_excess(&IDENTITY) > self.law.yield_excess(&[0.0; 6]),
            Surface::CutOff(_) | Surface::Curved(..) => true,
            Surface::Clay(_, tension) => tension.is_some(),
            Surface::Section(section) => section.has_friction,
        }
    }

    /// About the strength in shear with no confinement; 0 if it has none, or no limit.
    pub fn stress_scale(&self) -> f64 {
        self.scale
            * match &self.surface {
                Surface::Plain | Surface::CutOff(_) => self.law.stress_scale(),
                Surface::Curved(envelope, _) => envelope.stress_scale(),
                Surface::Clay(clay, _) => clay.simple_shear(),
                Surface::Section(section) => section.stress_scale,
            }
    }

    /// Of the conditions that an admissible stress meets, how many there are.
    fn conditions(&self) -> usize {
        match &self.surface {
            Surface::Plain | Surface::Clay(_, None) => 1,
            Surface::CutOff(_) | Surface::Curved(..) | Surface::Clay(_, Some(_)) => 2,
            Surface::Section(section) => section.conditions.len(),
        }
    }

    /// At the centre of the circle through these extremes.
    fn tangent(&self, envelope: &Envelope, [major, minor]: [f64; 2]) -> Face {
        envelope.scaled_tangent(self.scale, major.midpoint(minor)).0
    }

    /// Each condition at a stress, by its number.
    fn shears<'a>(&'a self, stress: &'a Tensor) -> impl Fn(usize) -> Shear + 'a {
        let circle = if matches!(self.surface, Surface::CutOff(_) | Surface::Curved(..) | Surface::Clay(_, Some(_))) {
            extremes(stress)
        } else {
            [0.0; 2]
        };
        move |index| {
            let shear = match (&self.surface, index) {
                (Surface::Plain, _) | (Surface::CutOff(_), 0) => self.law.shear(stress),
                (Surface::CutOff(tension), _) | (Surface::Clay(_, Some(tension)), 1) => {
                    Face::cut_off(*tension).shear(circle)
                }
                (Surface::Clay(clay, _), _) => clay.shear(stress),
                (Surface::Curved(envelope, _), 0) => return self.tangent(envelope, circle).shear(circle),
                (Surface::Curved(envelope, _), _) => Face::cut_off(envelope.tension).shear(circle),
                (Surface::Section(section), _) => {
                    let terms = &section.conditions[index];
                    let demand = terms[1..].iter().fold(0.0, |length: f64, term| length.hypot(dot(&term.1, stress)));
                    Shear { demand, friction: dot(&terms[0].1, stress), cohesion: terms[0].0 }
                }
            };
            Shear { cohesion: self.scale * shear.cohesion, ..shear }
        }
    }

    /// The convex yield function, in units of shear stress: at most 0 for an admissible stress.
    pub fn yield_excess(&self, stress: &Tensor) -> f64 {
        let shears = self.shears(stress);
        let all = (0..self.conditions()).map(|index| match (&self.surface, index) {
            (Surface::Clay(clay, _), 0) => clay.excess(stress),
            _ => shears(index).excess(),
        });
        all.reduce(|most, own| if own > most || own.is_nan() { own } else { most }).unwrap_or(0.0)
    }

    /// Whether the elastic stress of this strain is beyond the criterion.
    pub fn yields(&self, strain: &Tensor) -> bool {
        if self.has_projection() {
            self.law.yields(strain)
        } else {
            self.yield_excess(&self.law.elastic().stress(strain)) > 0.0
        }
    }

    /// ε − C⁻¹σ
    pub fn plastic_strain(&self, strain: &Tensor, stress: &Tensor) -> Tensor {
        if self.has_projection() {
            self.law.plastic_strain(strain, stress)
        } else {
            combine(1.0, strain, -1.0, &self.law.elastic_strain(stress))
        }
    }

    /// Shear demand over capacity: 1 on the yield surface, and more or infinite outside.
    pub fn utilisation(&self, stress: &Tensor) -> f64 {
        (0..self.conditions()).map(self.shears(stress)).map(Shear::utilisation).fold(0.0, f64::max)
    }

    /// The largest t ≥ 0 up to which start + t · increment stays admissible.
    pub fn first_yield(&self, start: &Tensor, increment: &Tensor) -> f64 {
        if let Surface::Curved(envelope, _) = &self.surface {
            let within = |face: Face| first_yield(|stress| face.shear(extremes(stress)), start, increment);
            let tangent = |at: f64| self.tangent(envelope, extremes(&combine(1.0, start, at, increment)));
            // Each tangent cuts the way shorter, as in Newton's method. The flattest one comes first.
            let mut longest = within(Face::cut_off(self.scale * envelope.tension))
                .min(within(self.tangent(envelope, [-f64::MAX.sqrt(); 2])));
            while let Some(shorter) = longest.is_finite().then(|| within(tangent(longest))).filter(|&own| own < longest)
            {
                longest = shorter;
            }
            return longest;
        }
        let of_condition = |index| first_yield(|stress| self.shears(stress)(index), start, increment);
        (0..self.conditions()).map(of_condition).fold(f64::INFINITY, f64::min)
    }

    /// The support function of the admissible stresses.
    pub fn dissipation(&self, strain: &Tensor) -> Dissipation {
        let Dissipation { power, violation } = match &self.surface {
            Surface::Plain => self.law.dissipation(None, strain),
            Surface::CutOff(tension) => self.law.dissipation(Some(*tension), strain),
            Surface::Curved(envelope, _) => envelope.dissipation(self.law.kind, strain),
            Surface::Clay(clay, tension) => clay.dissipation(*tension, strain),
            Surface::Section(section) => (section.dissipation)(strain),
        };
        Dissipation { power: self.scale * power, violation: self.scale * violation }
    }

    /// `of_law` describes the law's own criterion.
    pub fn conic(&self, of_law: fn(&Law) -> Conic) -> Conic {
        let (kind, mut conic) = (self.law.kind, of_law(&self.law));
        if let Surface::Clay(clay, _) = &self.surface {
            clay.add_cones(&mut conic);
        }
        conic.graded = conic.rows.len();
        match &self.surface {
            Surface::Plain | Surface::Clay(_, None) => {}
            Surface::CutOff(tension) | Surface::Clay(_, Some(tension)) => match conic.major {
                Some(major) => conic.push_linear((*tension, &[(major, -1.0)])),
                None => conic.push_principal_bound(kind, 1.0, (*tension, &[])),
            },
            Surface::Curved(envelope, weakens) => conic.push_envelope(kind, envelope, f64::from(*weakens)),
            Surface::Section(section) => {
                conic.components = section.components;
                for terms in &section.conditions {
                    match terms[..] {
                        // It has no inside, and always holds.
                        [(_, row)] if row == [0.0; 6] => {}
                        [(offset, row)] => conic.push_linear((offset, &Vec::from_iter((0..).zip(row)))),
                        _ => conic.push_lorentz(terms),
                    }
                }
            }
        }
        conic
    }
}
