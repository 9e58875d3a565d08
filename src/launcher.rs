//! What started this process: whether MPI is needed, and whether the launcher matches the MPI library.
//! One that does not starts N copies that each take themselves for a whole job, and nothing else would complain.

use std::io::Write;

use partition::Comm;

use crate::failure::Failure;

const SRUN_CURE: &str = "Tell srun which interface this MPI speaks, by its option or in SLURM_MPI_TYPE: \
    `srun --mpi=pmix` for Open MPI, `--mpi=pmi2` for MPICH and Intel MPI, `--mpi=cray_shasta` for Cray MPICH \
    (`srun --mpi=list` shows the choices), or start the job with mpirun";
const MPIRUN_CURE: &str = "Use the mpirun of the MPI library that limitload-mpi was built with";

/// The variables in which a launcher gives the number of copies and this copy's place.
struct Launcher {
    name: &'static str,
    size: &'static str,
    rank: &'static str,
    cure: &'static str,
}

/// Innermost first: mpirun may start its daemons through srun, whose variables the ranks then inherit.
/// `SLURM_NTASKS` would be wrong here, as it is also set for a lone command in a batch script.
const LAUNCHERS: [Launcher; 3] = [
    Launcher {
        name: "Open MPI's mpirun",
        size: "OMPI_COMM_WORLD_SIZE",
        rank: "OMPI_COMM_WORLD_RANK",
        cure: MPIRUN_CURE,
    },
    Launcher { name: "MPICH's or Intel's mpiexec", size: "PMI_SIZE", rank: "PMI_RANK", cure: MPIRUN_CURE },
    Launcher { name: "srun", size: "SLURM_STEP_NUM_TASKS", rank: "SLURM_PROCID", cure: SRUN_CURE },
];

/// Each launcher of MPI jobs sets one of these in its ranks, though srun does so only with a PMI plugin.
const RANK_MARKS: [&str; 12] = [
    "OMPI_COMM_WORLD_SIZE",
    // PMIx: srun, prterun, jsrun.
    "PMIX_RANK",
    // PMI by descriptor or by port: srun, Flux, and the mpiexec of MPICH and Intel MPI.
    "PMI_RANK",
    "PMI_SIZE",
    "PMI_FD",
    "PMI_PORT",
    "PMI_ID",
    // MVAPICH's mpirun_rsh.
    "MPIRUN_RANK",
    "MV2_COMM_WORLD_RANK",
    // Cray's mpiexec and aprun.
    "PALS_RANKID",
    "ALPS_APP_PE",
    // The user's word for any other.
    "LIMITLOAD_START_MPI",
];

/// Whether to start MPI, which is then ready to. A lone process does without: it starts sooner, and Open MPI's lone
/// processes race each other for a temporary directory. Call this before any thread starts.
pub fn prepare() -> bool {
    let is_open_mpi = mpi::environment::library_version().is_ok_and(|version| version.starts_with("Open MPI"));
    let is_needed = may_have_peers(is_open_mpi, variable);
    if is_needed && is_open_mpi {
        prepare_open_mpi();
    }
    is_needed
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

/// Whether MPI could find other ranks. Where srun has started others that it could not find, [`check`] says so.
fn may_have_peers(is_open_mpi: bool, variable: impl Fn(&str) -> Option<String>) -> bool {
    match srun_interface(&variable) {
        // It would abort and ask to be rebuilt.
        Some(Interface::Missing) if is_open_mpi => variable("LIMITLOAD_START_MPI").is_some(),
        // Other libraries may be linked to Slurm's own PMI, which needs no plugin.
        Some(_) if variable("SLURM_STEP_NUM_TASKS").is_some_and(|tasks| tasks != "1") => true,
        _ => RANK_MARKS.iter().any(|name| variable(name).is_some()),
    }
}

/// Keeps it from aborting or dawdling as it starts.
fn prepare_open_mpi() {
    // Under another's launcher it starts a daemon, in case the process spawns others, and that fails with no network.
    let no_daemon = "OMPI_MCA_ess_singleton_isolated";
    if variable(no_daemon).is_none() {
        // SAFETY: no other thread exists yet that could read the environment.
        unsafe { std::env::set_var(no_daemon, "1") };
    }
    // On one node shared memory is all that is needed. Probing for networks and devices takes longer than a small job.
    let transport = [
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("HWLOC_COMPONENTS", "-linuxio"),
        ("HWLOC_PLUGINS_BLACKLIST", "hwloc_gl,hwloc_opencl,hwloc_pci,hwloc_xml_libxml"),
    ];
    let ranks = variable("OMPI_COMM_WORLD_SIZE");
    let is_one_node = ranks.is_some() && ranks == variable("OMPI_COMM_WORLD_LOCAL_SIZE");
    let is_chosen = ["pml", "btl", "mtl"].iter().any(|layer| variable(&format!("OMPI_MCA_{layer}")).is_some());
    if is_one_node && !is_chosen {
        for (name, value) in transport.into_iter().filter(|(name, _)| variable(name).is_none()) {
            // SAFETY: as above.
            unsafe { std::env::set_var(name, value) };
        }
    }
    // Some builds speak PMI, and there is no asking before they abort.
    if srun_interface(variable) == Some(Interface::Pmi) && variable("SLURM_PROCID").is_some_and(|rank| rank == "0") {
        let _ = writeln!(std::io::stderr(), "note: if Open MPI fails to start now, use `srun --mpi=pmix`");
    }
}

/// How srun offers its tasks to find each other.
#[derive(Debug, PartialEq)]
enum Interface {
    Missing,
    Pmi,
    Pmix,
}

/// `None` if srun did not start this process.
fn srun_interface(variable: impl Fn(&str) -> Option<String>) -> Option<Interface> {
    let has = |name| variable(name).is_some();
    (has("SLURM_STEP_ID") && !has("OMPI_COMM_WORLD_SIZE")).then(|| match (has("PMIX_RANK"), has("PMI_RANK")) {
        (true, _) => Interface::Pmix,
        (false, true) => Interface::Pmi,
        (false, false) => Interface::Missing,
    })
}

/// Fails in every stray copy. The message is empty in all but the first, and the log drops it.
pub fn check(comm: &Comm) -> Result<(), Failure> {
    diagnose(comm.size(), variable).inspect_err(|failure| {
        // A launcher may kill all copies when one fails, so let the one with the message go first.
        if failure.to_string().is_empty() {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
    })
}

fn diagnose(ranks: usize, variable: impl Fn(&str) -> Option<String>) -> Result<(), Failure> {
    // In the shell of `srun --pty`, a command runs once however many tasks the step has.
    if ranks > 1 || variable("SLURM_PTY_PORT").or(variable("LIMITLOAD_SEPARATE_COPIES")).is_some() {
        return Ok(());
    }
    let number = |name| variable(name)?.trim().parse::<u64>().ok();
    // `srun --mpi=pmi2` sets the variables of MPICH's launcher, which alone adds this one.
    let is_srun_in_disguise = |launcher: &Launcher| {
        launcher.size == "PMI_SIZE"
            && variable("SLURM_STEP_NUM_TASKS").is_some()
            && variable("MPI_LOCALNRANKS").is_none()
    };
    let mut candidates = LAUNCHERS.iter().filter(|launcher| !is_srun_in_disguise(launcher));
    match candidates.find_map(|launcher| Some((launcher, number(launcher.size)?))) {
        None | Some((_, 0 | 1)) => Ok(()),
        Some((launcher, _)) if number(launcher.rank).is_some_and(|rank| rank > 0) => Err(Failure::Input(String::new())),
        Some((Launcher { name, cure, .. }, copies)) => Err(Failure::Input(format!(
            "{name} started {copies} separate one-rank copies instead of one job on {copies} ranks. {cure}. \
             If the copies are meant to be separate, set LIMITLOAD_SEPARATE_COPIES=1"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn variables(environment: &str) -> impl Fn(&str) -> Option<String> {
        |name| environment.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')).map(str::to_owned)
    }

    fn message(ranks: usize, environment: &str) -> Option<String> {
        diagnose(ranks, variables(environment)).err().map(|failure| failure.to_string())
    }

    #[test]
    fn mpi_starts_only_where_it_could_find_other_ranks() {
        // For Open MPI, and for another library.
        let cases = [
            ("", [false, false]),
            ("SLURM_JOB_ID=7 SLURM_NTASKS=64 SLURM_PROCID=0", [false, false]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1", [false, false]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4", [false, true]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 LIMITLOAD_START_MPI=1", [true, true]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 PMIX_RANK=2", [true, true]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 OMPI_COMM_WORLD_SIZE=8", [true, true]),
            ("PMI_PORT=node:1 PMI_ID=0", [true, true]),
            ("PALS_RANKID=0", [true, true]),
            ("LIMITLOAD_START_MPI=1", [true, true]),
        ];
        for (environment, expected) in cases {
            let starts = [true, false].map(|is_open_mpi| may_have_peers(is_open_mpi, variables(environment)));
            assert_eq!(starts, expected, "{environment}");
        }
    }

    #[test]
    fn the_interface_of_a_step_is_recognised() {
        let interface = |environment| srun_interface(variables(environment));
        assert_eq!(interface("SLURM_STEP_ID=0"), Some(Interface::Missing));
        assert_eq!(interface("SLURM_STEP_ID=0 PMI_RANK=1"), Some(Interface::Pmi));
        assert_eq!(interface("SLURM_STEP_ID=0 PMI_RANK=1 PMIX_RANK=1"), Some(Interface::Pmix));
        assert_eq!(interface("SLURM_STEP_ID=0 OMPI_COMM_WORLD_SIZE=2"), None);
        assert_eq!(interface("SLURM_JOB_ID=7"), None);
    }

    #[test]
    fn the_first_stray_copy_names_the_cure() {
        for pmi in ["", "PMI_SIZE=4 PMI_RANK=0"] {
            let first = message(1, &format!("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 {pmi}")).unwrap();
            assert!(first.contains("4 separate") && first.contains("--mpi=pmix"), "{first}");
        }
        assert_eq!(message(1, "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=3").unwrap(), "");
        assert!(message(1, "PMI_SIZE=2 PMI_RANK=0").unwrap().contains("built with"));
    }

    #[test]
    fn proper_launches_pass() {
        assert_eq!(message(1, ""), None);
        assert_eq!(message(4, "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=1"), None);
        assert_eq!(message(1, "SLURM_NTASKS=64 SLURM_PROCID=0"), None);
        assert_eq!(message(1, "SLURM_NTASKS=64 SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0"), None);
        assert_eq!(message(1, "SLURM_STEP_NUM_TASKS=2 OMPI_COMM_WORLD_SIZE=1"), None);
        assert_eq!(message(1, "SLURM_STEP_NUM_TASKS=2 PMI_SIZE=1 MPI_LOCALNRANKS=1"), None);
        assert_eq!(message(1, "SLURM_STEP_NUM_TASKS=2 LIMITLOAD_SEPARATE_COPIES=1"), None);
    }
}
