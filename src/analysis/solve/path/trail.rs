//! Where the continuation stands, and where it is heading.

use linear::add_scaled;

use crate::solve::problem::Problem;
use crate::solve::state::State;

/// The last point of the path, and du/dα on the way to it.
#[derive(Clone)]
pub struct Trail {
    pub state: State,
    pub slope: Vec<f64>,
    /// du/dα at the limit, once that is known.
    pub mechanism: Option<Vec<f64>>,
}

impl Trail {
    /// At `origin`, heading along the elastic state `unit`.
    pub fn leaving(origin: State, unit: &State) -> Self {
        Self {
            state: origin,
            slope: unit.displacement.iter().map(|value| value / unit.alpha).collect(),
            mechanism: None,
        }
    }

    /// The mean du/dα from here to a later point.
    pub fn slope_to(&self, next: &State) -> Option<Vec<f64>> {
        let (change, steps) = (next.alpha - self.state.alpha, next.displacement.iter().zip(&self.state.displacement));
        // Over a change that is mere rounding, the quotient would be noise.
        (change > f64::EPSILON.sqrt() * next.alpha.abs())
            .then(|| steps.map(|(to, from)| (to - from) / change).collect())
    }

    pub fn advance(&mut self, next: State) {
        if let Some(slope) = self.slope_to(&next) {
            self.slope = slope;
        }
        self.state = next;
    }

    /// From the start of the path to a point where nothing has yielded yet.
    pub fn advance_elastically(&mut self, problem: &Problem, alpha: f64, multiplier: f64) {
        let (State { displacement, stress, .. }, laws) = (&mut self.state, problem.laws(1.0));
        add_scaled(displacement, alpha, &self.slope);
        problem.for_each_strain(displacement, |place, strain| place.set(stress, &place.law(&laws).stress(strain)));
        (self.state.alpha, self.state.multiplier) = (alpha, multiplier);
    }

    /// What turns the secant's guess at a later α into one that goes on along the mechanism.
    pub fn turn_to_mechanism(&self, alpha: f64) -> Option<Vec<f64>> {
        let (mechanism, change) = (self.mechanism.as_ref()?, alpha - self.state.alpha);
        (change > 0.0).then(|| mechanism.iter().zip(&self.slope).map(|(to, from)| change * (to - from)).collect())
    }

    /// The secant's guess at another α.
    pub fn predict(&self, alpha: f64) -> State {
        let mut guess = State { alpha, ..self.state.clone() };
        add_scaled(&mut guess.displacement, alpha - self.state.alpha, &self.slope);
        guess
    }
}
