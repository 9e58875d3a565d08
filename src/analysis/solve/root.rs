//! Equations in one unknown.

/// The largest number in `range` that passes a test which all smaller ones pass too, to a relative `tolerance`.
pub fn largest_passing([mut low, mut high]: [f64; 2], tolerance: f64, mut passes: impl FnMut(f64) -> bool) -> f64 {
    while high > low * (1.0 + tolerance) {
        let middle = low.sqrt() * high.sqrt();
        *(if passes(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// Finds the zero of a rising function by secants, kept within the bracket once there is one.
pub struct Root {
    pub guess: f64,
    last: Option<(f64, f64)>,
    bracket: [f64; 2],
    longest: f64,
}

impl Root {
    /// Until there is a bracket the steps are at most `longest`, which doubles each time that it binds.
    pub fn new(guess: f64, longest: f64) -> Self {
        Self { guess, last: None, bracket: [f64::NEG_INFINITY, f64::INFINITY], longest }
    }

    /// Takes the value at the guess and moves it; returns how far. `slope` serves for the first step, which
    /// counts as infinite because it says nothing of the error.
    pub fn improve(&mut self, value: f64, slope: f64) -> f64 {
        let (at, last) = (self.guess, self.last.replace((self.guess, value)));
        self.bracket[usize::from(value > 0.0)] = at;
        let slope = last.map_or(slope, |(x, y)| (value - y) / (at - x));
        let mut step = if slope > 0.0 { -value / slope } else { self.longest.copysign(-value) };
        if step.abs() >= self.longest {
            step = self.longest.copysign(step);
            self.longest *= 2.0;
        }
        let [low, high] = self.bracket;
        self.guess = if (low < at + step && at + step < high) || step == 0.0 { at + step } else { 0.5 * (low + high) };
        if last.is_some() || value == 0.0 { (self.guess - at).abs() } else { f64::INFINITY }
    }
}
