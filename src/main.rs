//! The `limitload-mpi` program: the arguments, launchers, signals, files and exit code round the library's analysis.

mod activity;
mod cli;
mod launcher;
mod logging;
mod progress;
mod run;
mod sockets;
mod stop;

fn main() -> std::process::ExitCode {
    run::main()
}
