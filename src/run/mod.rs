//! The program from its arguments to its exit code.

mod check;
mod closing;
mod ledger;
mod path_files;
mod round_files;
mod solve;
mod verdict;
mod wet_mesh;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use partition::{Comm, Session};
use tracing::error;

use crate::cli::{self, Command};
use crate::failure::Failure;
use crate::stop::{self, Stop};
use crate::{job, launcher, logging, model, output, progress, sockets, verify};

/// Runs the command line of this process, on all ranks that the launcher started.
pub fn main() -> ExitCode {
    let started = Instant::now();
    stop::block_signals();
    let needs_mpi = launcher::prepare();
    output::start_before_mpi();
    let session = needs_mpi.then(|| sockets::without_delay(Session::start).expect("a process starts MPI once"));
    let comm = session.as_ref().map_or_else(Comm::solo, Session::world);
    let stop = Stop::install(started, None);
    logging::start(comm.is_root());
    // A rank that unwound would wait in MPI's shutdown while the others waited for it.
    let rank = comm.rank();
    std::panic::set_hook(Box::new(move |fault| {
        let _ = writeln!(std::io::stderr(), "error: internal fault on rank {rank}, please report it: {fault}");
        if needs_mpi { Session::abort(1) } else { std::process::exit(1) }
    }));
    let code = match cli::parse(std::env::args_os()) {
        Ok(command) => dispatch(&comm, &stop, started, command).unwrap_or_else(|failure| {
            error!("{failure}");
            failure.exit_code()
        }),
        Err(message) => {
            let _ = comm.is_root().then(|| message.print());
            message.exit_code() as u8
        }
    };
    // The launcher kills all ranks when the first ends with an error, so they wait for the root's last words.
    comm.any(false);
    ExitCode::from(code)
}

fn dispatch(comm: &Comm, stop: &Stop, started: Instant, command: Command) -> Result<u8, Failure> {
    let text = match command {
        Command::Init { mesh } => comm.on_root(|| model::init::job_for(&mesh))?,
        Command::Verify { directory } => {
            let (report, outcome) = comm.on_root(|| verify::verify(&directory));
            if !report.is_empty() {
                print(comm, &report);
            }
            return outcome.map(|()| 0);
        }
        Command::Solve(options) => {
            launcher::check(comm)?;
            let job = comm.on_root(|| job::read(&options.job, &options.settings).map_err(Failure::from))?;
            if !options.check {
                stop.set_time_limit(job.time_limit);
                let solved = solve::solve(comm, stop, started, &job, &options);
                progress::finish();
                let (code, closing) = solved?;
                closing.inspect(|text| print(comm, text));
                return Ok(code);
            }
            comm.on_root(|| check::check(&job, comm.size(), options.names_output.then_some(&options.output)))?
        }
    };
    print(comm, &text);
    Ok(0)
}

/// To standard output, from the root. A closed pipe there is no reason to fail.
fn print(comm: &Comm, text: &str) {
    if comm.is_root() {
        let _ = writeln!(std::io::stdout(), "{}", text.trim_end());
    }
}
