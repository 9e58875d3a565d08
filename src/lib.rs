//! The `limitload-mpi` program. Its interface is the command line, the job file and the result files;
//! the library exists so that the binary and the benchmarks share one build.

mod adapt;
mod certificate;
mod cli;
mod digits;
mod doubt;
mod failure;
mod fem;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod job;
mod lanes;
mod launcher;
mod linear;
mod logging;
mod material;
mod mesh;
mod model;
mod observer;
mod output;
mod progress;
mod record;
mod report;
mod run;
mod settings;
mod sockets;
mod solve;
mod stop;
mod text;
mod verify;
mod water;

pub use run::main;
