//! Newton's strains at the quadrature points, and what follows from them: stresses, tangents and the line search.

use base::lanes::{LANES, Lane, dot};
use multiversion::multiversion;

use crate::fem::{Discretisation, LaneTangent, LaneTensor, Pack};
use crate::material::{Law, Tensor, contract};
use crate::solve::problem::Problem;
use crate::solve::state::{State, in_lane, set_lane};

/// The share of the earlier steps that still counts in a point's motion.
const MOTION_MEMORY: f64 = 0.5;
/// The line search ends where the slope is this share of the first.
const FLAT_SLOPE: f64 = 0.3;
const MOST_TRIALS: usize = 20;
const LONGEST_STEP: f64 = 8.0;

/// Each by pack and point.
#[derive(Default)]
pub struct Points {
    strain: Vec<LaneTensor>,
    step: Vec<LaneTensor>,
    /// The squares of the last steps, the older ones fading.
    motion: Vec<Lane>,
}

impl Points {
    /// Starts from a displacement, and sets its stresses.
    pub fn start(&mut self, problem: &Problem, laws: &[Law], displacement: &[f64], stress: &mut [LaneTensor]) {
        problem.strain(displacement, &mut self.strain);
        self.step.resize(self.strain.len(), [Lane::ZERO; 6]);
        self.step.fill([Lane::ZERO; 6]);
        self.motion.resize(self.strain.len(), Lane::ZERO);
        self.motion.fill(Lane::ZERO);
        self.evaluate(&problem.space, laws, 0.0, stress);
    }

    /// Sets the direction δε.
    pub fn aim(&mut self, problem: &Problem, step: &[f64]) {
        problem.strain(step, &mut self.step);
    }

    /// Sets the stresses Σ(ε + length · δε), and returns this rank's part of their work on δε.
    pub fn evaluate(&self, space: &Discretisation, laws: &[Law], length: f64, stress: &mut [LaneTensor]) -> f64 {
        evaluate(self, space, laws, length, stress)
    }

    /// About where the energy's slope along δε, which needs only Σ, is zero. Leaves the stress there. At the start the
    /// slope is −`decrement`, and this rank's stresses do `work` on δε.
    /// # Collective
    pub fn line_search(&self, problem: &Problem, laws: &[Law], work: f64, decrement: f64, state: &mut State) -> f64 {
        // Slopes are in units of the first one, which is −1.
        let (mut low, mut high, mut length) = ((0.0, -1.0), None::<(f64, f64)>, 1.0);
        for trial in 0.. {
            let gain = self.evaluate(&problem.space, laws, length, &mut state.stress) - work;
            let slope = problem.comm.sum([gain])[0] / decrement - 1.0;
            let is_far = high.is_none() && slope < 0.0 && length >= LONGEST_STEP;
            if slope.abs() <= FLAT_SLOPE || trial == MOST_TRIALS || slope.is_nan() || is_far {
                break;
            }
            if slope < 0.0 {
                low = (length, slope);
            } else {
                high = Some((length, slope));
            }
            // By the secant, kept clear of the ends since the slope has kinks.
            length = match high {
                Some(high) => low.0 + (high.0 - low.0) * (low.1 / (low.1 - high.1)).clamp(0.2, 0.7),
                None => length * (1.0 / (1.0 + slope)).clamp(1.2, 3.0),
            };
        }
        length
    }

    /// ε += length · δε.
    pub fn advance(&mut self, length: f64) {
        advance(self, length);
    }

    /// Whether no point of each subdomain has yielded.
    pub fn elastic_subdomains(&self, space: &Discretisation, laws: &[Law]) -> Vec<bool> {
        let yields = |pack: Pack| {
            self.strain[pack.points()].iter().zip(pack.strengths).any(|(strain, strengths)| {
                (0..LANES).any(|lane| laws[pack.block()].strengthened(strengths.0[lane]).yields(&in_lane(strain, lane)))
            })
        };
        space.subdomains.iter().map(|packs| !packs.clone().any(|index| yields(space.pack(index)))).collect()
    }

    /// Turns a point's elastic `tangent` into (1 − r) DΣ + r C, where r is at least `rho`. It rises to `unloading`
    /// where the last steps were long beside the plastic strain, since the next may well unload the point.
    pub fn soften(&self, pack: &Pack, q: usize, law: &Law, [rho, unloading]: [f64; 2], tangent: &mut LaneTangent) {
        let index = pack.points().start + q;
        for lane in 0..LANES {
            let (law, strain) = (law.strengthened(pack.strengths[q].0[lane]), in_lane(&self.strain[index], lane));
            let (stress, plastic, true) = law.stress_and_tangent(&strain) else { continue };
            let (motion, mut share) = (self.motion[index].0[lane], rho);
            if unloading > 0.0 && motion > 0.0 {
                let elastic = law.elastic_strain(&stress);
                let flow: Tensor = std::array::from_fn(|k| strain[k] - elastic[k]);
                let flow = contract(&flow, &flow);
                share = rho.max(unloading * (1.0 - (flow / (flow + motion)).sqrt()));
            }
            for (row, plastic) in tangent.iter_mut().zip(&plastic) {
                let elastic = in_lane(row, lane);
                set_lane(row, lane, &std::array::from_fn(|k| (1.0 - share) * plastic[k] + share * elastic[k]));
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn evaluate(points: &Points, space: &Discretisation, laws: &[Law], length: f64, stress: &mut [LaneTensor]) -> f64 {
    let mut work = Lane::ZERO;
    for pack in space.packs() {
        let (law, mut of_pack) = (&laws[pack.block()], Lane::ZERO);
        for ((index, &weight), &strength) in pack.points().zip(pack.weights).zip(pack.strengths) {
            let (mut strain, step, stress) = (points.strain[index], &points.step[index], &mut stress[index]);
            // With k times the strength, Σ(ε) becomes k Σ(ε/k).
            let inverse = strength.recip();
            for k in 0..6 {
                strain[k] = (strain[k] + step[k] * length) * inverse;
            }
            law.stress_in_lanes(&strain, stress);
            for component in stress.iter_mut() {
                *component *= strength;
            }
            of_pack += dot(stress, step) * weight;
        }
        work += of_pack * pack.mask();
    }
    work.sum()
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn advance(points: &mut Points, length: f64) {
    for ((strain, step), motion) in points.strain.iter_mut().zip(&points.step).zip(&mut points.motion) {
        for k in 0..6 {
            strain[k] += step[k] * length;
        }
        *motion = *motion * MOTION_MEMORY + dot(step, step) * (length * length);
    }
}
