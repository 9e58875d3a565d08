//! Newton's strains at the quadrature points, and the stresses and tangents that follow from them.

use multiversion::multiversion;

use crate::analysis::problem::{NO_TENSORS, in_lane, set_lane};
use crate::fem::{Discretisation, LaneTangent, LaneTensor};
use crate::lanes::{LANES, Lane, dot};
use crate::material::{Law, Tensor, contract};

/// Each by pack and point.
#[derive(Default)]
pub struct Points {
    strain: Vec<LaneTensor>,
    step: Vec<LaneTensor>,
    /// The squares of the last steps, the older ones fading.
    motion: Vec<Lane>,
}

fn strain_everywhere(space: &Discretisation, displacement: &[f64], strain: &mut Vec<LaneTensor>) {
    let mut strains = NO_TENSORS;
    strain.clear();
    for pack in 0..space.packs.len() {
        space.strain(pack, displacement, &mut strains);
        strain.extend_from_slice(&strains[..space.points()]);
    }
}

impl Points {
    /// Starts from a displacement, and sets its stresses.
    pub fn start(&mut self, space: &Discretisation, laws: &[Law], displacement: &[f64], stress: &mut [LaneTensor]) {
        strain_everywhere(space, displacement, &mut self.strain);
        self.step.resize(self.strain.len(), [Lane::ZERO; 6]);
        self.step.fill([Lane::ZERO; 6]);
        self.motion.resize(self.strain.len(), Lane::ZERO);
        self.motion.fill(Lane::ZERO);
        self.evaluate(space, laws, 0.0, stress);
    }

    /// Sets the direction δε.
    pub fn aim(&mut self, space: &Discretisation, step: &[f64]) {
        strain_everywhere(space, step, &mut self.step);
    }

    /// Sets the stresses Σ(ε + length · δε), and returns this rank's part of their work on δε.
    pub fn evaluate(&self, space: &Discretisation, laws: &[Law], length: f64, stress: &mut [LaneTensor]) -> f64 {
        evaluate(self, space, laws, length, stress)
    }

    /// ε += length · δε
    pub fn advance(&mut self, length: f64) {
        advance(self, length);
    }

    /// Whether any point of each subdomain has yielded.
    pub fn yielded(&self, space: &Discretisation, laws: &[Law]) -> Vec<bool> {
        let pack_yields = |pack: usize| {
            let (law, strains) = (&laws[space.packs[pack].material], &self.strain[pack * space.points()..]);
            strains[..space.points()].iter().any(|strain| (0..LANES).any(|lane| law.yields(&in_lane(strain, lane))))
        };
        space.subdomains.iter().map(|packs| packs.clone().any(pack_yields)).collect()
    }

    /// Turns a point's elastic `tangent` into (1 − r) DΣ + r C, where r is at least `rho`. Unless `is_sharp`, r rises
    /// to ½ where the last steps were long beside the plastic strain, since the next may well unload the point.
    pub fn soften(&self, index: usize, law: &Law, rho: f64, is_sharp: bool, tangent: &mut LaneTangent) {
        for lane in 0..LANES {
            let strain = in_lane(&self.strain[index], lane);
            let (stress, plastic, true) = law.stress_and_tangent(&strain) else { continue };
            let (motion, mut share) = (self.motion[index].0[lane], rho);
            if !is_sharp && motion > 0.0 {
                let elastic = law.elastic_strain(&stress);
                let flow: Tensor = std::array::from_fn(|k| strain[k] - elastic[k]);
                let flow = contract(&flow, &flow);
                share = rho.max(0.5 * (1.0 - (flow / (flow + motion)).sqrt()));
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
    for (number, pack) in space.packs.iter().enumerate() {
        let (law, mut of_pack) = (&laws[pack.material], Lane::ZERO);
        for index in number * space.points()..(number + 1) * space.points() {
            let (mut strain, step, stress) = (points.strain[index], &points.step[index], &mut stress[index]);
            for k in 0..6 {
                strain[k] += step[k] * length;
            }
            law.stress_in_lanes(&strain, stress);
            of_pack += dot(stress, step) * space.weights[index];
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
        *motion = *motion * 0.5 + dot(step, step) * (length * length);
    }
}
