//! The `limitload-mpi` program. Its interface is the command line, the job file and the result files;
//! this crate holds the arguments, launchers, signals and exit code, and the workspace's other crates do the work.

mod cli;
mod launcher;
mod logging;
mod progress;
mod run;
mod sockets;
mod stop;

pub use run::main;
