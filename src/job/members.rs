//! The members: their parameters, their sections and their keys.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::error::Fault;
use super::selection::Selection;
use super::tree::Table;
use super::values::selection;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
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

/// Stores have a bar as its bare strength. Messages between ranks do not describe themselves, so there it is named.
impl Serialize for Member {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bar(strength) if serializer.is_human_readable() => strength.serialize(serializer),
            _ => Self::serialize(self, serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Member {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Stored {
            Bare(f64),
            Named(#[serde(with = "Member")] Member),
        }
        if !deserializer.is_human_readable() {
            return Self::deserialize(deserializer);
        }
        Ok(match Stored::deserialize(deserializer)? {
            Stored::Bare(strength) => Self::Bar(strength),
            Stored::Named(member) => member,
        })
    }
}
