//! What fills a block: a material, an interface or a bar. The last two count as thin layers, so that all have a
//! stress, a strain and a volume.

use std::rc::Rc;

use base::tensor::combine;
use job::{Kind, Strength};
use model::Model;

use super::contact::Contact;
use super::drucker_prager::DruckerPrager;
use super::faces::{Face, extremes};
use super::hoek_brown::Fit;
use super::measures::{Dissipation, Shear, first_yield};
use super::plane_stress::invariants;
use super::{Criterion, Elasticity, IDENTITY, Law, Tensor, faces, hoek_brown};

/// A bar's thickness, as a share of the body's size. It turns the bar's force into a stress.
pub const BAR_GAUGE: f64 = 0.01;

/// With an index into the model's list of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Filling {
    Material(usize),
    Interface(usize),
    Member(usize),
}

impl Filling {
    /// How many leading components of a `Tensor` its stress has.
    pub fn components(self, model: &Model) -> usize {
        match self {
            Self::Material(_) => model.kind.components(),
            Self::Interface(index) => Contact::components(&model.ground.interfaces[index], model.kind.dim()),
            Self::Member(_) => 1,
        }
    }
}

/// What bounds the stress besides the law's criterion.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Bound {
    None,
    /// σ₁ ≤ this.
    CutOff(f64),
    /// The faces by rising friction, and the cut-off.
    Rock(Rc<[Face]>, f64),
    Contact(Contact),
    /// The least and the greatest stress.
    Bar([f64; 2]),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Medium {
    /// The elasticity, and the part of the criterion that has a projection.
    pub law: Law,
    pub(super) bound: Bound,
    /// Multiplies the admissible stresses.
    scale: f64,
    /// The least share of the law's strength that a point has.
    pub least_grade: f64,
}

impl Medium {
    /// With the strengths divided by `reduction`. Where no stress would be inside the criterion, as at a free surface
    /// of sand, it is given the strength `least`.
    pub fn new(model: &Model, filling: Filling, reduction: f64, fit: Fit, least: f64) -> Self {
        let layer = |stiffness: f64| {
            let young = stiffness * model.materials.iter().map(|material| material.young).fold(0.0, f64::max);
            Law { criterion: Criterion::Elastic, elasticity: Elasticity::new(young, 0.0), kind: model.kind }
        };
        let (law, bound, is_graded) = match filling {
            Filling::Interface(index) => {
                let contact = Contact::new(&model.ground.interfaces[index], model.kind.dim(), reduction, least);
                (layer(1.0), Bound::Contact(contact), false)
            }
            // As stiff as a slice of the whole body.
            Filling::Member(index) => (
                layer(1.0 / BAR_GAUGE),
                Bound::Bar([-least, model.ground.bars[index] / (BAR_GAUGE * model.ground.size)]),
                false,
            ),
            Filling::Material(index) => {
                let (material, options) = (&model.materials[index], model.materials[index].options);
                let reduction = if options.keeps_strength { 1.0 } else { reduction };
                let tension = options.tensile_strength.map(|tension| (tension / reduction).max(least));
                let bound = match material.strength {
                    Strength::HoekBrown(rock) => {
                        let (faces, tip) = hoek_brown::polygon(&rock, reduction, fit);
                        Bound::Rock(faces.into(), tension.map_or(tip, |tension| tension.min(tip)))
                    }
                    _ => tension.map_or(Bound::None, Bound::CutOff),
                };
                (
                    Law::new(&material.with_least_cohesion(least * reduction), model.kind, reduction),
                    bound,
                    options.slope.is_some(),
                )
            }
        };
        Self {
            law,
            bound,
            scale: 1.0,
            least_grade: if is_graded { (least / law.stress_scale()).min(1.0) } else { 0.0 },
        }
    }

    /// At a point where `strength` multiplies the law's strength, and `scale` all others.
    pub fn at(&self, strength: f64, scale: f64) -> Self {
        Self { law: self.law.strengthened(strength.max(self.least_grade) / scale), scale, ..self.clone() }
    }

    /// Whether the law is all there is, so that its projection serves.
    pub fn has_projection(&self) -> bool {
        self.bound == Bound::None
    }

    pub fn is_elastic(&self) -> bool {
        self.has_projection() && self.law.criterion == Criterion::Elastic
    }

    /// Whether the stress is a tensor, and not a traction or a bar's.
    pub fn is_continuum(&self) -> bool {
        !matches!(self.bound, Bound::Contact(_) | Bound::Bar(_))
    }

    /// An equal tension in all directions that the medium has.
    pub fn unit_tension(&self) -> Tensor {
        if self.is_continuum() { IDENTITY } else { [1.0, 0.0, 0.0, 0.0, 0.0, 0.0] }
    }

    /// Whether pressure gives it strength that it does not have at rest.
    pub fn has_friction(&self) -> bool {
        match &self.bound {
            Bound::None => self.law.yield_excess(&IDENTITY) > self.law.yield_excess(&[0.0; 6]),
            Bound::CutOff(_) | Bound::Rock(..) => true,
            Bound::Contact(contact) => contact.tan > 0.0 || contact.tension.is_some(),
            Bound::Bar(_) => false,
        }
    }

    /// About the strength in shear with no confinement; 0 if it has none, or no limit.
    pub fn stress_scale(&self) -> f64 {
        self.scale
            * match &self.bound {
                Bound::None | Bound::CutOff(_) => self.law.stress_scale(),
                Bound::Rock(faces, _) => {
                    faces.iter().map(|face| -0.5 * face.least_minor(0.0)).fold(f64::INFINITY, f64::min)
                }
                Bound::Contact(contact) => contact.cohesion,
                Bound::Bar([_, strength]) => *strength,
            }
    }

    /// Of the conditions that an admissible stress meets, how many there are.
    fn conditions(&self) -> usize {
        match &self.bound {
            Bound::None => 1,
            Bound::CutOff(_) | Bound::Bar(_) => 2,
            Bound::Rock(faces, _) => faces.len() + 1,
            Bound::Contact(contact) => 1 + usize::from(contact.tension.is_some()),
        }
    }

    /// Each condition at a stress, by its number.
    fn shears<'a>(&'a self, stress: &'a Tensor) -> impl Fn(usize) -> Shear + 'a {
        let circle = if matches!(self.bound, Bound::CutOff(_) | Bound::Rock(..)) { extremes(stress) } else { [0.0; 2] };
        let at_most = |demand, cohesion| Shear { demand, friction: 0.0, cohesion };
        move |index| {
            let shear = match (&self.bound, index) {
                (Bound::None, _) | (Bound::CutOff(_), 0) => self.law.shear(stress),
                (Bound::CutOff(tension), _) => Face::cut_off(*tension).shear(circle),
                (Bound::Rock(faces, tension), _) => {
                    faces.get(index).copied().unwrap_or(Face::cut_off(*tension)).shear(circle)
                }
                (Bound::Contact(contact), 0) => contact.shear(stress),
                (Bound::Contact(contact), _) => at_most(stress[0], contact.tension.unwrap_or(f64::INFINITY)),
                (Bound::Bar([least, _]), 0) => at_most(-stress[0], -least),
                (Bound::Bar([_, most]), _) => at_most(stress[0], *most),
            };
            Shear { cohesion: self.scale * shear.cohesion, ..shear }
        }
    }

    /// The convex yield function, in units of shear stress: at most 0 for an admissible stress.
    pub fn yield_excess(&self, stress: &Tensor) -> f64 {
        let all = (0..self.conditions()).map(self.shears(stress)).map(Shear::excess);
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
        let of_condition = |index| first_yield(|stress| self.shears(stress)(index), start, increment);
        (0..self.conditions()).map(of_condition).fold(f64::INFINITY, f64::min)
    }

    /// The support function of the admissible stresses.
    pub fn dissipation(&self, strain: &Tensor) -> Dissipation {
        let (is_sheet, flowing) = (self.law.kind == Kind::PlaneStress, |power| Dissipation { power, violation: 0.0 });
        let of_faces = |faces: &[Face], tension| match is_sheet {
            true => flowing(faces::plane_power(faces, tension, invariants(strain))),
            false => faces::dissipation(faces, tension, strain),
        };
        let Dissipation { power, violation } = match (&self.bound, self.law.criterion) {
            (Bound::Contact(contact), _) => contact.dissipation(strain),
            (Bound::Bar([_, most]), _) => flowing(most * strain[0].max(0.0)),
            (Bound::Rock(faces, tension), _) => of_faces(faces, *tension),
            (&Bound::CutOff(tension), Criterion::MohrCoulomb { sin_friction, strength }) => {
                of_faces(&[Face { sin: sin_friction, height: 0.5 * strength }], tension)
            }
            (&Bound::CutOff(tension), Criterion::DruckerPrager { slope, cohesion }) => match is_sheet {
                true => flowing(DruckerPrager { slope, cohesion }.cut_plane_power(tension, invariants(strain))),
                false => DruckerPrager { slope, cohesion }.cut_dissipation(tension, strain),
            },
            _ => self.law.dissipation(strain),
        };
        Dissipation { power: self.scale * power, violation: self.scale * violation }
    }
}
