//! The program from its arguments to its exit code.

#[cfg(not(test))]
mod allocator;
mod check;
mod closing;
mod destination;
mod files;
mod heap;
mod path_files;
mod round_files;
mod solve;
#[cfg(test)]
mod stored_names;
mod study;
mod system_files;
mod watchdog;
mod water_files;
mod zones;

use std::io::Write;
use std::process::ExitCode;
use std::time::Instant;

use ::study::Input;
use base::failure::Failure;
use base::warnings;
use job::Document;
use model::record::Summary;
use output::{Lifeline, Request};
use partition::{Comm, Session};
use store::Directory;
use tracing::error;

use crate::cli::{Command, SolveOptions};
use crate::launcher::Launch;
use crate::{cli, logging, progress, sockets, stop};

/// Runs the command line of this process, on all ranks that the launcher started.
pub fn main() -> ExitCode {
    let started = Instant::now();
    stop::block_signals();
    heap::configure();
    let (launch, command) = (Launch::of_this_process(), cli::parse(std::env::args_os()));
    // The help and the version, which must not depend on whether MPI can start.
    if let Some(answer) = command.as_ref().err().filter(|message| !message.use_stderr()) {
        let _ = launch.is_first().then(|| answer.print());
        return ExitCode::SUCCESS;
    }
    let needs_mpi = launch.prepare();
    if let Err(error) = watchdog::start(started) {
        let _ = writeln!(std::io::stderr(), "error: cannot start a thread: {error}; check `ulimit -v` and `ulimit -u`");
        return ExitCode::FAILURE;
    }
    store::start_before_mpi();
    let session = needs_mpi.then(|| sockets::without_delay(Session::start).expect("a process starts MPI once"));
    let comm = session.as_ref().map_or_else(Comm::solo, Session::world);
    watchdog::join(&comm);
    logging::start(comm.is_root());
    let code = match command {
        Ok(command) => dispatch(&comm, &launch, started, command).unwrap_or_else(|failure| {
            progress::finish();
            error!("{failure}");
            failure.exit_code()
        }),
        Err(message) => {
            let _ = comm.is_root().then(|| message.print());
            message.exit_code() as u8
        }
    };
    watchdog::settle(code);
    // The launcher kills all ranks when the first ends with an error, so they wait for the root's last words.
    comm.any(false);
    ExitCode::from(code)
}

fn dispatch(comm: &Comm, launch: &Launch, started: Instant, command: Command) -> Result<u8, Failure> {
    let text = match command {
        Command::Init { mesh } => comm.on_root(|| import::job_for(&mesh))?,
        Command::Verify { directory } => {
            let (report, outcome) = comm.on_root(|| verify::verify(&directory));
            if !report.is_empty() {
                print(comm, &report);
            }
            return outcome.map(|()| 0);
        }
        Command::Solve(options) => {
            launch.check(comm)?;
            let document = comm.on_root(|| Document::read(&options.job, &options.settings).map_err(Failure::from))?;
            let input = Input::on_all_ranks(comm, document)?;
            if !options.check {
                let (code, closing) = solve_in_directory(comm, started, input, &options)?;
                closing.map_or_else(progress::finish, |text| print(comm, &text));
                return Ok(code);
            }
            let output = options.names_output.then_some(options.output.as_path());
            comm.on_root(|| match &input {
                Input::Job(job) => check::check(job, comm.size(), output),
                Input::Study(own) => study::check(own, comm.size(), output),
            })?
        }
    };
    print(comm, &text);
    Ok(0)
}

/// The directory is taken before the set-up, so that a refusal comes at once and every other ending has a summary.
/// # Collective
fn solve_in_directory(
    comm: &Comm,
    started: Instant,
    input: Input,
    options: &SolveOptions,
) -> Result<(u8, Option<String>), Failure> {
    let (directory, warnings) = warnings::collect(|| Directory::open(comm, &options.output, options.resume));
    let mut directory = directory?;
    let &SolveOptions { resume, fresh, names_output, .. } = options;
    output::admit(comm, &directory, &Request { job: &options.job, resume, fresh, names_output })?;
    directory.after_saving = stop::note_saved;
    watchdog::draft(&match &input {
        Input::Job(job) => Summary::of(job, comm.size()),
        Input::Study(_) => Summary { ranks: comm.size(), ..Summary::new() },
    });
    watchdog::guard(Lifeline::new(&directory));
    let solved = match input {
        Input::Job(mut job) => {
            job.warnings.extend(warnings);
            solve::solve(comm, started, &job, options, &directory)
        }
        Input::Study(own) => study::solve(comm, started, &own, options, &directory, warnings),
    };
    if let Err(Failure::Run(message)) = &solved {
        watchdog::record_failure(message);
    }
    watchdog::settle(solved.as_ref().map_or_else(Failure::exit_code, |&(code, _)| code));
    solved
}

/// To standard output, from the root. A closed pipe there is no reason to fail.
fn print(comm: &Comm, text: &str) {
    progress::finish();
    if comm.is_root() {
        let _ = writeln!(std::io::stdout(), "{}", text.trim_end());
    }
}
