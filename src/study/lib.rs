//! One job, many runs. It writes no file.
//!
//! The cases and the values of `vary` combine into *variants*. Each variant is asked one question: its own result, the
//! value that meets a target, an envelope of loads, or the share of samples that fail. A question picks its next runs
//! from the records of its earlier ones, so a study resumes from those records alone.

mod check;
mod dispatch;
mod envelope;
mod find;
mod findings;
mod plan;
mod prepare;
mod random;
mod record;
mod runner;
mod schedule;

pub use check::{Checked, check, for_each_job};
pub use dispatch::{Host, run, silently};
pub use envelope::{Envelope, Section};
pub use find::Found;
pub use findings::{Answer, Findings, Row};
pub use plan::{Input, Question, Study, Variant, parse_job, read_job};
pub use prepare::{Prepared, prepare};
pub use random::Probability;
pub use record::{Probe, Record, Records, Task};
pub use schedule::Progress;
