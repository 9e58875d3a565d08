//! The members: their parameters, their sections and their keys.

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::selection::Selection;
use super::tree::Table;
use super::values::selection;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Member {
    /// With its tensile strength, a force per unit thickness.
    Bar(f64),
}

type Reader = fn(&Table) -> Result<(Selection, Member), Fault>;

/// Each kind's section, its keys, and how to read them. A job lists its members in this order.
pub const SECTIONS: &[(&str, &[&str], Reader)] = &[("reinforcement", &["boundary", "tensile_strength"], bar)];

fn bar(table: &Table) -> Result<(Selection, Member), Fault> {
    let boundary = selection(&table.require("boundary", "\"nail\"")?)?;
    Ok((boundary, Member::Bar(table.require("tensile_strength", "100")?.positive()?)))
}

impl Member {
    pub fn section(&self) -> &'static str {
        match self {
            Self::Bar(_) => "reinforcement",
        }
    }

    pub fn noun(&self) -> &'static str {
        match self {
            Self::Bar(_) => "bar",
        }
    }

    pub fn strengthen(&mut self, times: f64) {
        match self {
            Self::Bar(strength) => *strength *= times,
        }
    }

    /// Checkpoints store this text.
    pub fn written(&self) -> String {
        match self {
            Self::Bar(strength) => strength.to_string(),
        }
    }
}
