//! The report: one page with the answer, the model, the mechanism and the inputs. It reads plain data, and touches no
//! file.

mod answer;
mod draw;
mod figures;
mod inputs;
mod members;
mod page;
mod range;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod words;

pub use answer::{Answer, Standing};
pub use figures::{Mechanism, fields, of_sliding};
pub use page::{Findings, Subject, of_model, of_run};
pub use range::range;
pub use study::{ShownRun, StudyPage, of_shown_run, of_study};
