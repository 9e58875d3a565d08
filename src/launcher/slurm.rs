//! Slurm's variables. A shell in a step hands them on to each command, and to each step and job that it starts, so
//! they need not be about this process.

use std::fs::{self, File};

/// How srun offers its tasks to find each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interface {
    Missing,
    Pmi,
    Pmix,
}

/// `None` outside a step.
pub fn interface(variable: impl Fn(&str) -> Option<String>) -> Option<Interface> {
    variable("SLURM_STEP_ID").or(variable("SLURM_STEP_NUM_TASKS"))?;
    // The plugins name their step as JOB.STEP. The parts of a heterogeneous job have numbers of their own.
    let is_of_another_step = |name| {
        let value = variable(name).unwrap_or_default();
        let numbers = value.trim_start_matches("slurm.pmix.").split_once('.');
        let differs =
            |number: &str, name| number.parse::<u32>().is_ok() && variable(name).is_some_and(|own| own != number);
        numbers.is_some_and(|(job, step)| {
            differs(step, "SLURM_STEP_ID") || (differs(job, "SLURM_JOB_ID") && variable("SLURM_HET_SIZE").is_none())
        })
    };
    let offers = |rank, step| variable(rank).is_some() && !is_of_another_step(step);
    Some(match (offers("PMIX_RANK", "PMIX_NAMESPACE"), offers("PMI_RANK", "PMI_JOBID")) {
        (true, _) => Interface::Pmix,
        (false, true) => Interface::Pmi,
        (false, false) => Interface::Missing,
    })
}

/// Whether this is a command typed in the shell of `srun --pty`, or one of a batch script. It runs once, however many
/// tasks the variables speak of.
pub fn is_lone_command(variable: impl Fn(&str) -> Option<String>) -> bool {
    let task = variable("SLURM_TASK_PID").unwrap_or_default();
    // The first task of `srun --pty` has the terminal too, but only a shell with job control leaves its process group.
    // SAFETY: `getpgrp` takes no argument.
    let is_typed = || File::open("/dev/tty").is_ok() && unsafe { libc::getpgrp() }.to_string() != task;
    let is_in_batch_script = || {
        let command = fs::read(format!("/proc/{task}/cmdline")).unwrap_or_default();
        command.split(|&byte| byte == 0).take(3).any(|word| word.ends_with(b"/slurm_script"))
    };
    (variable("SLURM_PTY_PORT").is_some() && is_typed()) || (!task.is_empty() && is_in_batch_script())
}
