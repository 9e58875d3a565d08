//! The analysis as a library: on groups of ranks, from memory, and under an observer.

use std::env;

use limitload_mpi::{Comm, Observer, Outcome, Session, Start, Status, StopReason, analyse, load, parse_job};

use crate::common::{Launch, Scratch, assert_close, files_in};

/// Its limit is the yield stress.
const BLOCK: &str = "
    model.kind = 'plane_strain'
    geometry.region = [{ polygon = [[0, 0], [1, 0], [1, 1], [0, 1]] }]
    material = [{ criterion = 'tresca', yield_stress = 1 }]
    support = [{ boundary = { x = 0 }, fix = ['x'] }, { boundary = { y = 0 }, fix = ['y'] }]
    load = [{ boundary = { y = 1 }, pressure = 1 }]";

fn block(settings: &str) -> limitload_mpi::Job {
    parse_job("block".as_ref(), BLOCK, &Vec::from_iter(settings.split(';').map(str::to_owned))).unwrap()
}

fn solve(comm: &Comm, settings: &str, observer: &mut dyn Observer) -> Outcome {
    let job = block(settings);
    analyse(comm, &job, load(comm, &job).unwrap(), Start::default(), observer).unwrap()
}

#[test]
fn four_ranks_in_two_groups_each_solve_two_jobs_with_their_own_warnings_and_no_files() {
    if env::var_os("IS_RANK").is_none() {
        let (scratch, name) = (Scratch::new(), std::thread::current().name().unwrap().to_owned());
        let launch = Launch::new(scratch.path(), 4, &["--exact", &name]).of_program(env::current_exe().unwrap());
        let run = launch.after("export IS_RANK=1").run();
        assert!(run.code == Some(0) && run.stdout.matches("1 passed").count() == 4, "{run}");
        return assert!(files_in(scratch.path()).is_empty());
    }
    // One warning comes before the analysis, and one within it.
    let twice = "load.1={boundary={y=1}, pressure=1};accept=['repeated_load']";
    let jobs = [
        [(twice, 0.5, Some("repeats")), ("material.0.yield_stress=2", 2.0, None)],
        [("material.0.yield_stress=3", 3.0, None), ("model.order=1;analysis.adapt=false", 1.0, Some("lock"))],
    ];
    let session = Session::start().unwrap();
    let world = session.world();
    let (own, group) = (jobs[world.rank() % 2], world.split(world.rank() as u16 % 2));
    let outcomes = own.map(|(settings, ..)| solve(&group, settings, &mut ()));
    let [whole, half] = [&world, &group].map(|comm| load(comm, &block("mesh.refine=0")).unwrap().memory.unwrap());
    // A rank that failed before the end of MPI would leave the others waiting.
    drop((group, world, session));
    assert_close("a group's memory", half, whole / 2.0, 1e-6);
    for (Outcome { summary, rounds, pictures, .. }, (_, limit, warning)) in outcomes.iter().zip(own) {
        assert_eq!((summary.status, summary.ranks), (Status::Converged, 2));
        assert_close("the limit", summary.limit.unwrap(), limit, 0.01);
        assert_eq!(summary.warnings.len(), warning.iter().count(), "{:?}", summary.warnings);
        assert!(warning.is_none_or(|word| summary.warnings[0].contains(word)), "{:?}", summary.warnings);
        assert_eq!([rounds.lower.is_some(), rounds.upper.is_some()], [summary.adapt; 2]);
        assert!(pictures.motion.is_some() && pictures.safe_stress.is_some() == summary.adapt);
    }
}

#[test]
fn an_observer_stops_an_analysis() {
    struct Hurried;
    impl Observer for Hurried {
        fn stop(&mut self, _: &Comm) -> Option<StopReason> {
            Some(StopReason::TimeLimit)
        }
    }
    let summary = solve(&Comm::solo(), "mesh.refine=0", &mut Hurried).summary;
    assert_eq!((summary.status, summary.limit), (Status::Interrupted, None));
}
