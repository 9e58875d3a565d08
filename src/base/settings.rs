//! The numbers of `adapt/bracket.rs` and `adapt/curves.rs`.

pub struct Settings {
    pub rounds: Rounds,
}

pub struct Rounds {
    pub of_tolerance: f64,
    pub least_gain: f64,
    pub patience: usize,
    pub least_progress: f64,
    pub bend: [f64; 2],
    pub most_straightenings: usize,
    pub flattest_slip: f64,
}

pub const SETTINGS: &Settings = &Settings {
    rounds: Rounds {
        of_tolerance: 0.3,
        least_gain: 0.05,
        patience: 4,
        least_progress: 0.02,
        bend: [0.1, 0.3],
        most_straightenings: 24,
        flattest_slip: 25.0,
    },
};
