//! Samples of random variables, and the share of them that fails.

pub mod field;
mod spectral;

use std::f64::consts::{SQRT_2, TAU};

use fastrand::Rng;
use job::tree::{Entry, Node, Table, Value};
use job::{Fault, Goal};
use model::record::Status;
use serde::Serialize;

use crate::plan::nodes::{Key, entries, entries_mut, get, get_mut, number, scale};
use crate::record::Record;

/// No strength of a sample is less than this share of the job's own.
pub const LEAST_STRENGTH: f64 = 0.02;
const STRONG_PARTS: [&str; 6] = ["material", "interface", "reinforcement", "plate", "pile_row", "strut"];
#[rustfmt::skip]
const STRENGTHS: [&str; 15] = [
    "cohesion", "friction_angle", "yield_stress", "gamma", "tensile_strength", "compressive_strength", "gsi", "mi",
    "active", "passive", "simple_shear", "plastic_moment", "axial_strength", "lateral_resistance", "axial_resistance",
];
/// The standard normal value that is passed with a probability of 2.5 %.
const Z_95: f64 = 1.959_963_984_540_054;

#[derive(Clone, Copy)]
enum Distribution {
    Normal,
    Lognormal,
    Uniform,
}

pub struct Variable {
    pub key: Key,
    distribution: Distribution,
    /// The standard deviation over the mean.
    cov: f64,
    /// Of a field: for all axes, or for each.
    pub correlation_length: Option<Vec<f64>>,
}

impl Variable {
    pub fn read(key: Key, table: &Table) -> Result<Self, Fault> {
        use Distribution::{Lognormal, Normal, Uniform};
        let choices = [("normal", Normal), ("lognormal", Lognormal), ("uniform", Uniform)];
        let lengths = |entry: &Entry| match field::property(&key) {
            Some(_) => entry.items()?.iter().map(Entry::positive).collect(),
            None => Err(entry.fault(format!("only a material's {} can vary in space", field::PROPERTIES.join(", ")))),
        };
        Ok(Self {
            distribution: table.require("distribution", "\"lognormal\"")?.choice(&choices)?,
            cov: table
                .require("cov", "0.3")?
                .number_if("a share of the mean up to 3, as 0.3 for 30 %", |own| own > 0.0 && own <= 3.0)?,
            correlation_length: table.optional("correlation_length", lengths)?,
            key,
        })
    }

    /// The value over the mean, at the same probability as a standard normal value.
    fn factor(&self, z: f64) -> f64 {
        match self.distribution {
            Distribution::Normal => 1.0 + self.cov * z,
            Distribution::Lognormal => {
                let variance = (self.cov * self.cov).ln_1p();
                (variance.sqrt() * z - 0.5 * variance).exp()
            }
            Distribution::Uniform => 1.0 + 3f64.sqrt() * self.cov * libm::erf(z / SQRT_2),
        }
    }

    /// Its node, which has the mean.
    fn mean<'a>(&self, root: &'a mut Node) -> Result<&'a mut Node, Fault> {
        let node = self.key.place(root)?;
        match number(node) {
            Some(mean) if mean != 0.0 && mean.is_finite() => Ok(node),
            None if get(node, "gradient").is_some() => Ok(node),
            _ => Err(self
                .key
                .fault("the job's own value is the mean, and must be a number other than 0; write it there")),
        }
    }

    /// Gives the value that it then has; of a linear field, that at its `at`.
    fn multiply(&self, root: &mut Node, z: f64) -> Result<f64, Fault> {
        let node = self.mean(root)?;
        scale(node, self.factor(z));
        Ok(number(get(node, "value").unwrap_or(node)).unwrap_or(0.0))
    }
}

/// Box and Muller's.
fn standard_normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

pub struct Sampling {
    pub count: u64,
    pub seed: u64,
    pub target: f64,
    pub variables: Vec<Variable>,
}

impl Sampling {
    /// The random numbers of one variable in one sample.
    fn stream(&self, sample: u64, variable: usize) -> Rng {
        let mixed = |state: u64, word: u64| Rng::with_seed(state ^ word).u64(..);
        Rng::with_seed([self.seed, sample, variable as u64].into_iter().fold(0, mixed))
    }

    /// Those that have one value in a sample, each with its place in the list.
    pub fn scalars(&self) -> impl Iterator<Item = (usize, &Variable)> {
        self.variables.iter().enumerate().filter(|own| own.1.correlation_length.is_none())
    }

    /// A sample's tree, and the value of each scalar. `root` has its formulas, which `evaluate` replaces once the
    /// parameters are drawn, and `mean` has their values with none drawn.
    pub(crate) fn draw(
        &self,
        sample: u64,
        mut root: Node,
        mean: &Node,
        evaluate: fn(&mut Node) -> Result<(), Fault>,
    ) -> Result<(Node, Vec<f64>), Fault> {
        let (z, mut values) =
            (|index| standard_normal(&mut self.stream(sample, index)), vec![0.0; self.variables.len()]);
        for (index, variable) in self.scalars().filter(|own| own.1.key.parameter().is_some()) {
            values[index] = variable.multiply(&mut mean.clone(), z(index))?;
            variable.key.set(&mut root, Value::Float(values[index]))?;
        }
        evaluate(&mut root)?;
        for (index, variable) in self.scalars().filter(|own| own.1.key.parameter().is_none()) {
            values[index] = variable.multiply(&mut root, z(index))?;
        }
        raise_strengths(&mut root, mean);
        Ok((root, self.scalars().map(|(index, _)| values[index]).collect()))
    }

    pub fn probability(&self, goal: Goal, records: &[&Record]) -> Probability {
        let share = |counts: &dyn Fn(&Record) -> bool| {
            records.iter().filter(|record| counts(record)).count() as f64 / self.count as f64
        };
        let seems_to_fail = |record: &Record| {
            let is_below =
                record.range(goal).map(|[lower, upper]| record.result.unwrap_or(lower.midpoint(upper)) < self.target);
            let needs_more = record.least_load.is_some_and(|least| least > self.target);
            // To find no finite limit does not show that it stands.
            let is_below = is_below.filter(|_| record.status != Status::Unbounded);
            record.fails.or(is_below.map(|is_below| needs_more || is_below != goal.seeks_least()))
        };
        let proved = [share(&|own| own.fails == Some(true)), 1.0 - share(&|own| own.fails == Some(false))];
        let seeming =
            [share(&|own| seems_to_fail(own) == Some(true)), 1.0 - share(&|own| seems_to_fail(own) == Some(false))];
        // 1 − k/n is not (n − k)/n to the last bit.
        let [proved, seeming] =
            [proved, seeming].map(|ends| ends.map(|own| (own * self.count as f64).round() / self.count as f64));
        let has_bounds = records.iter().any(|record| record.bounds[usize::from(goal.seeks_least())].is_some());
        let ends = if has_bounds { proved } else { seeming };
        Probability {
            samples: self.count,
            target: self.target,
            lower: proved[0],
            upper: proved[1],
            estimate: seeming[1],
            interval: [wilson(ends[0], self.count)[0], wilson(ends[1], self.count)[1]],
            has_bounds,
        }
    }
}

/// Raises each strength that has fallen below [`LEAST_STRENGTH`] of that in `mean`.
fn raise_strengths(root: &mut Node, mean: &Node) {
    // A linear field goes by its value, or where that is zero by its gradient.
    fn size(node: &Node) -> Option<f64> {
        match &node.value {
            Value::List(items) => items.iter().find_map(size),
            Value::Table(_) => ["value", "gradient"].iter().find_map(|key| size(get(node, key)?)),
            _ => number(node).filter(|&own| own != 0.0),
        }
    }
    for section in STRONG_PARTS {
        for (entry, of_mean) in entries_mut(root, section).iter_mut().zip(entries(mean, section)) {
            for (name, usual) in STRENGTHS.iter().filter_map(|name| Some((name, get(of_mean, name)?))) {
                let Some(mut own) = get_mut(entry, name) else { continue };
                let mut usual = usual;
                // Where only a linear field's value is random, its gradient stays.
                if get(usual, "gradient").is_some_and(|gradient| get(own, "gradient") == Some(gradient)) {
                    let Some(values) = get_mut(own, "value").zip(get(usual, "value")) else { continue };
                    (own, usual) = values;
                }
                if size(usual).is_some_and(|usual| size(own).unwrap_or(0.0) / usual < LEAST_STRENGTH) {
                    let least = 100.0 * LEAST_STRENGTH;
                    tracing::warn!("a random {name} fell below {least} % of the job's own, and was raised to that");
                    own.clone_from(usual);
                    scale(own, LEAST_STRENGTH);
                }
            }
            // No soil dilates by more than its friction.
            let angles = ["friction_angle", "dilation_angle"].map(|name| get(entry, name).and_then(number));
            if let ([Some(friction), Some(dilation)], Some(node)) = (angles, get_mut(entry, "dilation_angle")) {
                node.value = Value::Float(dilation.min(friction));
            }
        }
    }
}

/// Of failure.
#[derive(Clone, Debug, Serialize)]
pub struct Probability {
    pub samples: u64,
    pub target: f64,
    /// The share that is proved to fail, and the share that is not proved to stand.
    pub lower: f64,
    pub upper: f64,
    /// The share that fails by the best estimates. A sample with no result counts.
    pub estimate: f64,
    /// At 95 %: round the two proved shares, or round the estimate if the runs have no safe bounds.
    pub interval: [f64; 2],
    #[serde(skip)]
    pub has_bounds: bool,
}

/// Wilson's score interval of a probability, from its share in so many samples.
fn wilson(share: f64, count: u64) -> [f64; 2] {
    let spread = Z_95 * Z_95 / count as f64;
    let half = (spread * (share * (1.0 - share) + spread / 4.0)).sqrt();
    [(share + spread / 2.0 - half) / (1.0 + spread), (share + spread / 2.0 + half) / (1.0 + spread)]
        .map(|end| base::digits::rounded(end, 1.0, 15).clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use job::Origin;

    use super::*;

    pub(super) fn variable(distribution: Distribution, cov: f64) -> Variable {
        let key = Key { written: "x".into(), path: "x".into(), origin: Origin::WholeFile };
        Variable { key, distribution, cov, correlation_length: None }
    }

    pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
        let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    }

    #[test]
    fn each_distribution_has_its_mean_and_cov_and_the_streams_are_independent() {
        let sampling = |seed| Sampling { count: 0, seed, target: 1.0, variables: Vec::new() };
        let z = |seed, sample, index| standard_normal(&mut sampling(seed).stream(sample, index));
        for distribution in [Distribution::Normal, Distribution::Lognormal, Distribution::Uniform] {
            let values = Vec::from_iter((1..100_000).map(|sample| variable(distribution, 0.3).factor(z(0, sample, 0))));
            assert!((mean(values.iter().copied()) - 1.0).abs() < 0.004);
            assert!((mean(values.iter().map(|own| (own - 1.0).powi(2))).sqrt() - 0.3).abs() < 0.004);
        }
        for (seed, step, index) in [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)] {
            assert!(mean((1..100_000).map(|sample| z(0, sample, 0) * z(seed, sample + step, index))).abs() < 0.013);
        }
    }

    #[test]
    fn the_interval_is_wilsons() {
        let [none, some] = [wilson(0.0, 100), wilson(0.2, 100)];
        assert!(none[0] == 0.0 && (none[1] - 0.036993).abs() < 1e-6, "{none:?}");
        assert!((some[0] - 0.133367).abs() < 1e-6 && (some[1] - 0.288829).abs() < 1e-6, "{some:?}");
    }
}
