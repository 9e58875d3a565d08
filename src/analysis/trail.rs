//! Where the continuation stands, and where it is heading.

use super::problem::{Problem, State};
use crate::linear::add_scaled;

/// The last point of the path, and du/dα on the way to it.
#[derive(Clone)]
pub struct Trail {
    pub state: State,
    pub slope: Vec<f64>,
}

impl Trail {
    /// At `origin`, heading along the elastic state `unit`.
    pub fn leaving(origin: State, unit: &State) -> Self {
        Self { state: origin, slope: unit.displacement.iter().map(|value| value / unit.alpha).collect() }
    }

    pub fn advance(&mut self, next: State) {
        let change = next.alpha - self.state.alpha;
        if change > 0.0 {
            let steps = next.displacement.iter().zip(&self.state.displacement);
            self.slope.iter_mut().zip(steps).for_each(|(slope, (to, from))| *slope = (to - from) / change);
        }
        self.state = next;
    }

    /// From the start of the path to a point where nothing has yielded yet.
    pub fn advance_elastically(&mut self, problem: &Problem, alpha: f64, factor: f64) {
        let (State { displacement, stress, .. }, laws) = (&mut self.state, problem.laws(1.0));
        add_scaled(displacement, alpha, &self.slope);
        problem.for_each_point(displacement, |place, strain| place.set(stress, &laws[place.material].stress(strain)));
        (self.state.alpha, self.state.factor) = (alpha, factor);
    }

    /// The secant's guess at another α.
    pub fn predict(&self, alpha: f64) -> State {
        let mut guess = State { alpha, ..self.state.clone() };
        add_scaled(&mut guess.displacement, alpha - self.state.alpha, &self.slope);
        guess
    }
}
