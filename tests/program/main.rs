//! The program as a user runs it, under `mpirun`, against closed forms and invariants.

#[path = "../common/mod.rs"]
mod common;

mod cases;
