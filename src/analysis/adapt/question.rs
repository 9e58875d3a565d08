//! What rounds are run to find, and the name of each of their tracks.

use job::Goal;
use serde::{Deserialize, Serialize};

use crate::fem::{Discretisation, Family};
use crate::solve::Loading;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Question {
    /// The job's own goal.
    Job,
    /// Whether the body stands at ζ = 0: the limit of the fixed loads alone, beside 1.
    FixedLoads,
    /// Where it does not, the lower end of its range.
    LeastLoad,
}

impl Question {
    /// In a line of progress.
    pub fn label(self) -> &'static str {
        match self {
            Self::Job => "bounds",
            Self::FixedLoads => "fixed loads",
            Self::LeastLoad => "least load",
        }
    }

    pub fn loading(self, space: &Discretisation, goal: Goal) -> Loading {
        match self {
            Self::Job => Loading::new(space, goal),
            Self::FixedLoads => Loading::of_fixed_loads(space),
            Self::LeastLoad => Loading::new(space, Goal::LeastLoad),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Lower,
    Upper,
    Estimate,
}

impl Quantity {
    /// A velocity of this order goes with a stress of one degree less.
    pub fn family(self, order: usize) -> Family {
        match self {
            Self::Lower => Family::Equilibrium(order - 1),
            Self::Upper => Family::Kinematic(order),
            Self::Estimate => Family::Displacement(order),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Body {
    Own,
    /// Stronger where the known mechanisms flow.
    Scout,
    /// The next scout's, not yet solved.
    NextScout,
}

/// No two tracks have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub question: Question,
    pub quantity: Quantity,
    pub body: Body,
}

impl Name {
    pub const fn own(question: Question, quantity: Quantity) -> Self {
        Self { question, quantity, body: Body::Own }
    }

    /// Whether its values and fields are results of the job.
    pub fn is_shown(self) -> bool {
        self == Self::own(Question::Job, self.quantity)
    }
}

/// When a question is answered.
#[derive(Clone, Copy)]
pub struct Target {
    pub question: Question,
    /// Relative. With none, any bracket will do.
    pub error: Option<f64>,
    /// The error of a smaller value is relative to this.
    pub least_size: f64,
    /// It is enough to show that the value is at least this.
    pub enough: Option<f64>,
    /// Or that it is below this.
    pub too_little: Option<f64>,
}

impl Target {
    pub fn is_met_by(&self, [value, error]: &[f64; 2]) -> bool {
        Some(error / value.abs().max(self.least_size)) <= self.error
    }

    pub fn of_job(error: Option<f64>) -> Self {
        Self { question: Question::Job, error, least_size: 0.0, enough: None, too_little: None }
    }
}
