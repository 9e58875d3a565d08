//! The program and the library as a user runs them, against closed forms and invariants.

#[path = "../common/mod.rs"]
mod common;

mod accuracy;
mod arcs;
mod bad_input;
mod blocks;
mod bounds;
mod cad;
mod cases;
mod clay;
mod closing;
mod cluster;
mod command;
mod curves;
mod endings;
mod fields;
mod ground;
mod joints;
mod library;
mod loads;
mod members;
mod models;
mod path;
mod random;
mod range;
mod ranks;
mod report;
mod resume;
mod safety;
mod shores;
mod sketches;
mod sliding;
mod spin;
mod strengths;
mod structures;
mod studies;
mod targets;
mod terrain;
mod thickness;
mod units;
mod vessels;
mod warnings;
mod water;
