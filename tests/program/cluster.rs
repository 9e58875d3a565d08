//! What a cluster does to a job: signals, launchers, and file systems that are not shared or do not lock.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::process::Command;

use libc::{SIGCONT, SIGINT, SIGSTOP, SIGTERM, SIGUSR1};

use crate::common::{Job, Launch, Running, Scratch, binary, check_each, checkout, files_in, pairs, path_rows};
use crate::models::Criterion::VonMises;
use crate::models::punch;

const OWNER_FILE: &str = ".limitload-owner";

fn small_job() -> Job {
    punch([4, 2], VonMises(1.0))
}

/// Only a signal ends it.
fn endless_job() -> Job {
    small_job().set("output.fields=none").set("continuation.schedule=[{until=5, step=0.001}]")
}

/// Whether the signal is in one of the process's sets, such as `SigBlk`.
fn has_signal(process: i32, set: &str, signal: i32) -> bool {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let bits = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix(set)?[1..].trim(), 16).ok());
    status.contains("limitload") && bits.is_some_and(|bits| bits >> (signal - 1) & 1 == 1)
}

/// Waits for the system's loader, during which a signal ends any program.
fn loaded(mut running: Running, ranks: usize) -> Running {
    let is_loaded = |process| ["SigBlk", "SigCgt"].iter().any(|set| has_signal(process, set, SIGTERM));
    assert!(running.wait_for(|running| running.processes().into_iter().filter(|&id| is_loaded(id)).count() == ranks));
    running
}

#[test]
fn signals_all_through_the_set_up_leave_a_checkpoint() {
    let job = endless_job().set("mesh.refine=4").option("--fresh");
    check_each([(SIGTERM, 1), (SIGTERM, 3), (SIGUSR1, 1)], |(signal, ranks)| {
        let mut running = loaded(job.launch(ranks).start(), ranks);
        running.wait_for(|running| {
            running.signal(signal, ranks);
            false
        });
        // After SIGTERM the run does not wait for a set-up that a busy machine has made slow.
        let run = running.finish().ended("interrupted");
        assert!(run.output.join("checkpoint.h5").exists() || run.stderr.contains("Interrupted: SIGTERM"), "{run}");
    });
}

#[test]
fn a_phase_that_never_ends_is_named_and_sigterm_to_any_rank_ends_it() {
    let job = small_job().set("continuation.alphas=[0.002, 0.01]");
    let mut before = files_in(&job.solve(1).output);
    // A store that is a pipe, which nobody writes to, holds all ranks inside HDF5.
    let (list, pipe) = (job.output().join("limitload-files.txt"), job.output().join("rounds.h5"));
    fs::write(&list, fs::read_to_string(&list).unwrap() + "rounds.h5\n").unwrap();
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut running = job.option("--resume").launch(2).after(&note_rank(1)).start();
    assert!(running.wait_for(|running| running.stderr().contains("still preparing")));
    // SAFETY: `kill` takes no pointer.
    unsafe { libc::kill(noted_process(&job), SIGTERM) };
    let run = running.finish().ended("interrupted");
    assert!(run.stderr.matches("Interrupted: SIGTERM").count() == 1 && run.column("alpha") == [0.002, 0.01], "{run}");
    fs::remove_file(pipe).unwrap();
    before.remove("report.html");
    let after = files_in(&job.output());
    assert!(after.keys().eq(before.keys()) && after["checkpoint.h5"] == before["checkpoint.h5"], "{run}");
}

/// A prelude after which [`noted_process`] gives this rank's.
fn note_rank(rank: usize) -> String {
    format!(r#"[ "${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}" != {rank} ] || echo $$ > noted"#)
}

fn noted_process(job: &Job) -> i32 {
    fs::read_to_string(job.file("noted")).unwrap().trim().parse().unwrap()
}

#[test]
fn a_limit_on_the_size_of_files_is_named_and_the_run_resumes() {
    let job = small_job().set("mesh.refine=3");
    let run = job.launch(2).after("ulimit -f 100").run().ended("failed");
    assert!(run.stderr.matches("error:").count() == 1 && run.stderr.contains("`ulimit -f`"), "{run}");
    job.option("--resume").solve(1);
}

#[test]
fn ulimit_v_counts_in_the_estimate() {
    let job = small_job();
    let launch = job.set("mesh.refine=8").launch(1).without_launcher();
    launch.after("ulimit -v 2000000").run().assert_refused(&["mesh.refine", "`ulimit -v`"]);
    assert!(!job.output().exists());
}

#[test]
fn a_failed_allocation_on_any_rank_ends_all_with_one_message_and_a_summary() {
    check_each([1, 2], |ranks| {
        // The rounds need ever more memory, and the estimate has not known of this limit.
        let job = small_job().set("analysis.adapt=true").set("analysis.gap=1e-5");
        let mut running = job.launch(ranks).after(&note_rank(ranks - 1)).start();
        assert!(running.wait_for(|running| running.stderr().contains("bounds  1")));
        let last = noted_process(&job).to_string();
        let status = fs::read_to_string(format!("/proc/{last}/status")).unwrap();
        let kib: u64 = status.split_once("VmSize:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
        let limit = format!("--as={}", 1024 * kib);
        assert!(Command::new("prlimit").args(["--pid", &last, &limit]).status().unwrap().success());
        let run = running.finish().ended("failed");
        let errors = Vec::from_iter(run.stderr.lines().filter(|line| line.starts_with("error:")));
        assert!(errors.len() == 1 && errors[0].contains("memory") && !run.column("alpha").is_empty(), "{run}");
        job.set("analysis.gap=0.1").option("--resume").bracket(1);
    });
}

#[test]
fn one_interrupt_leaves_a_checkpoint_and_two_do_not_wait() {
    let job = endless_job();
    let running = loaded(job.launch(1).without_launcher().start(), 1);
    running.signal(SIGINT, 1);
    running.finish().ended("interrupted");

    // Reading the job from a pipe that nobody writes to, it would wait for ever.
    let stuck = Job::from_file("pipe".as_ref());
    let mut running = loaded(stuck.launch(1).without_launcher().after("mkfifo pipe").start(), 1);
    running.wait_for(|running| {
        running.signal(SIGINT, 1);
        false
    });
    assert_eq!(running.finish().code, None);
}

#[test]
fn one_rank_does_not_start_mpi() {
    // Neither Open MPI nor MPICH can start with these.
    let sabotage = "export OMPI_MCA_pml=none_such MPIR_CVAR_CH4_NETMOD=none_such";
    let job = small_job();
    let limit = job.launch(1).run().ended("converged").number("limit");
    let version = Launch::new(job.directory(), 2, &["--version"]).after(sabotage).run();
    assert!(version.code == Some(0) && version.stdout.lines().count() == 1, "{version}");
    let step = "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0";
    check_each(["", "SLURM_JOB_ID=7 SLURM_NTASKS=64", step], |environment| {
        let run = job.launch(1).without_launcher().after(&format!("{sabotage} {environment}")).run();
        run.ended("converged").assert_near("limit", limit, 1e-12);
    });
    let forced = job.launch(1).without_launcher().after(&format!("{sabotage} LIMITLOAD_START_MPI=1")).run();
    assert!(forced.code != Some(0) && forced.stderr.contains("MPI"), "{forced}");
}

#[test]
fn a_copy_that_srun_started_with_no_interface_names_the_cure() {
    let job = small_job();
    let step = "export SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0";
    let words = ["4 separate", "LIMITLOAD_MPI_TYPE", "--mpi=pmix"];
    job.launch(1).without_launcher().after(step).run().assert_refused(&words);
    assert!(!job.output().exists());
}

#[test]
fn the_shell_of_srun_pty_excuses_only_a_command_that_has_its_terminal() {
    let job = small_job();
    job.launch(1);
    let exit_code = |command: &str| {
        let mut shell = Command::new("script");
        shell.args(["--quiet", "--return", "--command", command, "/dev/null"]).current_dir(job.directory());
        let step = [("PTY_PORT", "1"), ("STEP_ID", "0"), ("STEP_NUM_TASKS", "4"), ("PROCID", "0")];
        shell.envs(step.map(|(name, value)| (format!("SLURM_{name}"), value))).env("SHELL", "/bin/sh");
        shell.env("BINARY", binary()).output().unwrap().status.code()
    };
    // Typed in the shell; a task of an srun that was typed there; and the first task of `srun --pty` itself.
    assert_eq!(exit_code(r#"SLURM_TASK_PID=1 PMIX_RANK=0 OMPI_MCA_pml=none_such "$BINARY" job.toml"#), Some(0));
    assert_eq!(exit_code(r#"SLURM_TASK_PID=1 setsid --wait "$BINARY" job.toml"#), Some(2));
    assert_eq!(exit_code(r#"SLURM_TASK_PID=$$ exec "$BINARY" job.toml"#), Some(2));
}

#[test]
fn open_mpi_gets_the_transport_that_the_users_file_names() {
    let job = small_job();
    fs::create_dir(job.file(".openmpi")).unwrap();
    fs::write(job.file(".openmpi/mca-params.conf"), "pml = none_such\n").unwrap();
    let run = job.launch(2).after(r#"unset OMPI_MCA_pml; HOME=$PWD; echo "Open MPI:$OMPI_COMM_WORLD_SIZE""#).run();
    assert_eq!(run.code != Some(0), run.stdout.contains("Open MPI:2"), "{run}");
}

#[test]
fn ranks_that_do_not_share_the_directory_say_so_and_change_nothing() {
    let job = small_job();
    job.solve(1);
    let before = files_in(&job.output());
    // The last rank's node has a disk of its own, at first with no such directory and then with a copy of it.
    let own_disk = r#"[ "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" != 2 ] || cd node"#;
    fs::create_dir(job.file("node")).unwrap();
    for job in [job.option("--resume"), job.option("--resume"), job.clone()] {
        job.launch(3).after(own_disk).run().assert_refused(&["do not share job.out", "rank 2 on"]);
        assert!(files_in(&job.output()) == before, "the earlier results changed");
        fs::create_dir_all(job.file("node/job.out")).unwrap();
        before.iter().for_each(|(name, bytes)| fs::write(job.file("node/job.out").join(name), bytes).unwrap());
    }
}

#[test]
fn a_job_honours_an_fcntl_lock() {
    let job = small_job();
    job.solve(1);
    let list = File::options().write(true).open(job.output().join("limitload-files.txt")).unwrap();
    // SAFETY: the descriptor is open. `lockf` is `fcntl` on the whole file.
    assert_eq!(unsafe { libc::lockf(list.as_raw_fd(), libc::F_TLOCK, 0) }, 0);
    job.launch(1).without_launcher().run().assert_refused(&["another job"]);
}

#[test]
fn a_job_that_loses_its_directory_while_suspended_writes_no_more() {
    let job = endless_job();
    let mut first = job.launch(2).start();
    assert!(first.wait_until(|| !path_rows(&job.output()).is_empty()));
    first.signal(SIGSTOP, 2);
    fs::remove_file(job.output().join(OWNER_FILE)).unwrap();
    let successor = "process 1 on elsewhere\nelsewhere\n0\n0\n";
    fs::write(job.output().join(OWNER_FILE), successor).unwrap();
    first.signal(SIGCONT, 2);
    let run = first.finish();
    assert!(run.code == Some(1) && run.stderr.matches("error: this job no longer owns").count() == 1, "{run}");
    assert!(run.summary.is_none() && files_in(&job.output())[OWNER_FILE] == successor.as_bytes(), "{run}");
}

/// What a batch script gives srun: the plugin, and the arguments.
fn batch_script(script: &str, environment: &str, options: &str) -> String {
    let stand_ins = r#"srun() { sh -c 'echo "${SLURM_MPI_TYPE:-default} $*"' srun "$@"; }; ldd() { echo "$LIBRARY"; }"#;
    let scratch = Scratch::new();
    let output = Command::new("bash")
        .args(["-c", &format!(r#"{stand_ins}; export {environment}; source "$0""#)])
        .arg(checkout(&format!("jobs/{script}.sbatch")))
        .args(format!("job.toml {options}").split_whitespace())
        .current_dir(scratch.path())
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

const SCRIPTS: [&str; 2] = ["plain", "requeue"];

#[test]
fn the_batch_scripts_take_the_plugin_from_the_user_or_else_suit_the_library() {
    let cases = [
        ("LIBRARY=libopen-pal.so.40", "pmix"),
        ("LIBRARY=libopen-pal.so.40 SLURM_MPI_TYPE=pmi2", "pmix"),
        ("LIBRARY=libopen-pal.so.40 SLURM_MPI_TYPE=pmix_v4", "pmix_v4"),
        ("LIBRARY=libopen-pal.so.40 SLURM_MPI_TYPE=pmix LIMITLOAD_MPI_TYPE=pmi2", "pmi2"),
        ("LIBRARY=libmpi_cray.so.12", "default"),
        ("LIBRARY=libmpich.so.12 SLURM_MPI_TYPE=pmi2", "pmi2"),
        ("LIBRARY=libmpich.so.12 SLURM_MPI_TYPE=pmix SLURM_STEP_ID=0", "default"),
        ("LIBRARY=libmpich.so.12 SLURM_MPI_TYPE=pmix SLURM_STEP_ID=0 LIMITLOAD_MPI_TYPE=pmi2", "pmi2"),
    ];
    check_each(pairs(&SCRIPTS, &cases), |(script, (environment, plugin))| {
        let command = batch_script(script, environment, "");
        assert!(command.starts_with(&format!("{plugin} limitload-mpi job.toml")), "{command}");
    });
}

#[test]
fn the_batch_scripts_resume_when_slurm_starts_them_again() {
    check_each(SCRIPTS, |script| {
        let flags = |restarts: u32, options| {
            let command = batch_script(script, &format!("SLURM_RESTART_COUNT={restarts}"), options);
            ["--resume", "--fresh"].map(|flag| command.contains(flag))
        };
        assert_eq!([flags(0, ""), flags(0, "--fresh")], [[script == "requeue", false], [false, true]]);
        assert_eq!([flags(1, ""), flags(1, "--fresh")], [[true, false]; 2]);
    });
}
