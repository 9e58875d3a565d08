//! From TOML to a checked description of the job.

mod description;

pub use description::*;
