//! The report: one page with the answer, the model, the mechanism and the inputs. It reads plain data, and touches no
//! file.

mod answer;
mod draw;
mod figures;
mod inputs;
mod members;
mod page;
mod range;
mod tables;
#[cfg(test)]
mod tests;
mod words;

pub use figures::fields;
pub use page::{Findings, Subject, of_model, of_run};
pub use range::range;
