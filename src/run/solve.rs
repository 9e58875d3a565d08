//! A job from its mesh to its summary: the set-up, and the order of the stages.

use std::time::Instant;

use analysis::fem::{Family, balance_work};
use analysis::solve::{Context, Loading, Probe, Problem};
use base::failure::Failure;
use base::phase;
use job::{Goal, Job};
use model::Loaded;
use model::record::Summary;
use output::Directory;
use partition::Comm;
use tracing::info;

use super::ledger::{Ledger, timed};
use super::path_files::{Destination, PathFiles};
use super::round_files::RoundFiles;
use super::stages::Run;
use super::{check, watchdog, wet_mesh};
use crate::cli::SolveOptions;
use crate::run::system_files::SystemFiles;
use crate::stop;
use crate::stop::Stop;

/// Returns the exit code, and the closing message if the summary was written. Bad input is found before the earlier
/// results are touched.
/// # Collective
pub fn solve(
    comm: &Comm,
    stop: &Stop,
    started: Instant,
    job: &Job,
    options: &SolveOptions,
    directory: &Directory,
) -> Result<(u8, Option<String>), Failure> {
    let mut ledger = Ledger::new(started);
    let mut loaded = timed(&mut ledger.mesh, || import::load(comm, job))?;
    check::refuse_rounds_of_point_loads(comm, job, &loaded.mesh)?;
    phase::enter("finding the pore pressure");
    let water = timed(&mut ledger.mesh, || wet_mesh::soak(comm, job, options, &mut loaded))?;
    let Loaded { model, mesh, cells, fingerprint, accepted, memory, .. } = loaded;
    let (context, family) = (Context::new(comm, stop, &model, job), Family::Displacement(model.order.degree()));
    phase::enter("sharing out the work");
    let mesh =
        &timed(&mut ledger.set_up, || balance_work(comm, &model, mesh, &*family.element(model.kind), context.split))?;
    phase::enter("ordering the unknowns");
    let mut problem = timed(&mut ledger.set_up, || Problem::new(context, mesh, family))?;
    if problem.largest_force(&Loading::new(&problem.space, job.analysis.goal).driving) == 0.0 {
        return Err(check::idle_load(job));
    }
    check::refuse_vanishing_limit(job, &mut problem)?;
    problem.probe = options.export.clone().map(|(directory, wanted)| {
        Probe::new(comm, &problem.space, mesh, wanted, Box::new(SystemFiles::new(directory, comm.rank())))
    });
    let (unknowns, ranks, subdomains) = (problem.space.unknowns, comm.size(), problem.space.layout.subdomains);
    let strength_reduction = job.analysis.goal == Goal::StrengthReduction;
    let discharge = water.as_ref().and_then(|water| water.discharge);
    let summary = Summary {
        goal: job.analysis.goal,
        adapt: job.analysis.has_target(),
        strength_reduction,
        discharge,
        accepted,
        cells,
        unknowns,
        ranks,
        subdomains,
        ..Summary::new()
    };

    watchdog::draft(&summary);
    phase::enter("preparing the output directory");
    let to = Destination { comm, directory, job, fingerprint: &fingerprint };
    let (mut path_files, round_files) = (PathFiles::new(to), RoundFiles::new(to, &model));
    let (start, rounds) =
        if options.resume { (path_files.restore(mesh)?, round_files.restore()?) } else { (None, None) };
    info!("{cells} cells, {unknowns} unknowns; ranks {ranks}, subdomains {subdomains}");
    let path = start.as_ref().map_or(&[][..], |start| &start.position.progress.path);
    if start.is_some() || rounds.is_some() {
        info!("resuming after step {}", path.len());
        directory.forget_outcome(comm)?;
    } else {
        directory.clear(comm)?;
    }
    water.iter().try_for_each(|water| water.save(comm, directory, mesh))?;
    directory.write_path(comm, path)?;

    phase::enter("solving");
    let mut run = Run::new(context, to, mesh, ledger, summary);
    let outcome = run.past_repose().unwrap_or_else(|| {
        let own = run.own_mesh(problem, start, path_files);
        run.rounds(own, rounds, round_files, memory)
    });
    stop::note_closing();
    phase::enter("writing the report");
    run.close(outcome)
}
