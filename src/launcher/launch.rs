//! The launchers, known by the variables that they set.

use std::io::Write;

use base::failure::Failure;
use partition::Comm;

use super::slurm::Interface;
use super::{open_mpi, slurm};

const SRUN_CURE: &str = "Tell srun which interface this MPI speaks, by its option, or in LIMITLOAD_MPI_TYPE for the \
    scripts of jobs/: `srun --mpi=pmix` for Open MPI, `--mpi=pmi2` for MPICH and Intel MPI, `--mpi=cray_shasta` for \
    Cray MPICH (`srun --mpi=list` shows the choices), or start the job with mpirun";
const MPIRUN_CURE: &str = "Use the launcher of the MPI library that limitload-mpi was built with";

/// The variable that counts a launcher's copies.
#[derive(Clone, Copy, PartialEq)]
enum Count {
    All(&'static str),
    OnThisNode(&'static str),
    Untold,
}

#[derive(Clone, Copy, PartialEq)]
struct Launcher {
    name: &'static str,
    /// The variable with this copy's place.
    rank: &'static str,
    count: Count,
}

/// `SLURM_NTASKS` would be wrong here, as it is also set for a lone command in a batch script.
const SRUN: Launcher = Launcher { name: "srun", rank: "SLURM_PROCID", count: Count::All("SLURM_STEP_NUM_TASKS") };
const HYDRA: &str = "MPICH's or Intel's mpiexec";
const MPIRUN_RSH: &str = "MVAPICH's mpirun_rsh";

/// Innermost first: a launcher may start its daemons through srun, whose variables the ranks then inherit.
const LAUNCHERS: [Launcher; 9] = [
    Launcher { name: "Open MPI's mpirun", rank: "OMPI_COMM_WORLD_RANK", count: Count::All("OMPI_COMM_WORLD_SIZE") },
    Launcher { name: MPIRUN_RSH, rank: "MV2_COMM_WORLD_RANK", count: Count::All("MV2_COMM_WORLD_SIZE") },
    Launcher { name: MPIRUN_RSH, rank: "MPIRUN_RANK", count: Count::All("MPIRUN_NPROCS") },
    // With `-pmi-port`.
    Launcher { name: HYDRA, rank: "PMI_ID", count: Count::OnThisNode("MPI_LOCALNRANKS") },
    Launcher { name: HYDRA, rank: "PMI_RANK", count: Count::All("PMI_SIZE") },
    Launcher { name: "Cray's mpiexec", rank: "PALS_RANKID", count: Count::OnThisNode("PALS_LOCAL_SIZE") },
    Launcher { name: "aprun", rank: "ALPS_APP_PE", count: Count::Untold },
    Launcher { name: "a launcher that speaks PMIx", rank: "PMIX_RANK", count: Count::Untold },
    SRUN,
];

pub struct Launch {
    /// `None` for a lone process.
    launcher: Option<Launcher>,
    rank: u64,
    /// As the launcher's [`Count`] gives it.
    count: Option<u64>,
    /// If srun is the launcher.
    interface: Option<Interface>,
    /// The user's word that a launcher of another kind is at work.
    is_forced: bool,
    allows_copies: bool,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

impl Launch {
    pub fn of_this_process() -> Self {
        Self::new(variable, slurm::is_lone_command(variable))
    }

    fn new(variable: impl Fn(&str) -> Option<String>, is_lone_in_slurm: bool) -> Self {
        let (has, interface) = (|name| variable(name).is_some(), slurm::interface(&variable));
        let number = |name| variable(name)?.trim().parse::<u64>().ok();
        // The plugins of srun set other launchers' variables.
        let is_imitated = |launcher: &Launcher| match launcher.rank {
            "PMI_RANK" => !has("MPI_LOCALNRANKS"),
            "PMIX_RANK" => variable("PMIX_NAMESPACE").is_none_or(|name| name.starts_with("slurm")),
            rank => ["PALS_RANKID", "ALPS_APP_PE"].contains(&rank),
        };
        let is_at_work = |launcher: &Launcher| {
            let has_count = matches!(launcher.count, Count::All(name) if has(name));
            (has(launcher.rank) || has_count) && !(interface.is_some() && is_imitated(launcher))
        };
        let launcher = LAUNCHERS.into_iter().find(is_at_work).filter(|&own| own != SRUN || !is_lone_in_slurm);
        let count = launcher.and_then(|launcher| match launcher.count {
            Count::All(name) | Count::OnThisNode(name) => number(name),
            Count::Untold => None,
        });
        let offers_pmi = launcher.is_none() && !is_lone_in_slurm && (has("PMI_FD") || has("PMI_PORT"));
        Self {
            launcher,
            rank: launcher.and_then(|launcher| number(launcher.rank)).unwrap_or(0),
            count,
            interface: interface.filter(|_| launcher == Some(SRUN)),
            is_forced: has("LIMITLOAD_START_MPI") || offers_pmi,
            allows_copies: has("LIMITLOAD_SEPARATE_COPIES"),
        }
    }

    pub fn is_first(&self) -> bool {
        self.rank == 0
    }

    /// The number of all copies, if the launcher tells it.
    fn copies(&self) -> Option<u64> {
        self.count.filter(|_| matches!(self.launcher, Some(Launcher { count: Count::All(_), .. })))
    }

    /// Whether to start MPI, which is then ready to. One rank does without: it starts sooner, and Open MPI's lone
    /// processes race each other for a temporary directory. Call this before any thread starts.
    pub fn prepare(&self) -> bool {
        let is_open_mpi = open_mpi::is_linked();
        let is_needed = self.may_have_peers(is_open_mpi);
        if is_needed && is_open_mpi {
            open_mpi::prepare(variable);
            // Some builds speak PMI, and there is no asking before they abort.
            if self.interface == Some(Interface::Pmi) && self.is_first() {
                let _ = writeln!(std::io::stderr(), "note: if Open MPI fails to start now, use `srun --mpi=pmix`");
            }
        }
        is_needed
    }

    /// Whether MPI could find other ranks. Where there are others that it could not find, [`Self::check`] says so.
    fn may_have_peers(&self, is_open_mpi: bool) -> bool {
        match (self.launcher, self.interface) {
            _ if self.is_forced => true,
            _ if self.copies() == Some(1) && self.is_first() => false,
            (None, _) | (Some(SRUN), None) => false,
            // Open MPI would abort and ask to be rebuilt. Others may be linked to Slurm's own PMI, which needs no plugin.
            (_, Some(Interface::Missing)) => !is_open_mpi,
            _ => true,
        }
    }

    /// Fails in every copy that can tell that it is a stray one. An empty message is dropped by the log.
    pub fn check(&self, comm: &Comm) -> Result<(), Failure> {
        let Some(message) = self.objection(comm.size()) else { return Ok(()) };
        // A launcher may kill all copies when one fails, so let the one with the message go first.
        if message.is_empty() {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        Err(Failure::Input(message))
    }

    fn objection(&self, ranks: usize) -> Option<String> {
        let launcher = self.launcher.filter(|_| ranks == 1 && !self.allows_copies)?;
        let first_knows = self.count.is_some_and(|count| count > 1);
        if !first_knows && self.is_first() {
            return None;
        }
        if first_knows && !self.is_first() {
            return Some(String::new());
        }
        let copies = self.copies().filter(|_| first_knows).map_or(String::new(), |copies| format!(" {copies}"));
        Some(format!(
            "{} started{copies} separate one-rank copies instead of one job. {}. If the copies are meant to be \
             separate, set LIMITLOAD_SEPARATE_COPIES=1",
            launcher.name,
            if launcher == SRUN { SRUN_CURE } else { MPIRUN_CURE }
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `lone` among the words stands for a command in a shell or a batch script.
    fn launch(environment: &str) -> Launch {
        let value = |name: &str| environment.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        Launch::new(|name| value(name).map(str::to_owned), environment.contains("lone"))
    }

    const STEP: &str = "SLURM_JOB_ID=7 SLURM_STEP_ID=1 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1";

    #[test]
    fn mpi_starts_only_where_it_could_find_other_ranks() {
        // For Open MPI, and for another library.
        let cases = [
            ("", [false, false]),
            ("SLURM_JOB_ID=7 SLURM_NTASKS=64 SLURM_PROCID=0", [false, false]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1", [false, false]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0", [false, false]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 PMI_RANK=0 PMI_SIZE=1 PMI_FD=9", [false, false]),
            ("OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0", [false, false]),
            (STEP, [false, true]),
            (&format!("{STEP} LIMITLOAD_START_MPI=1"), [true, true]),
            (&format!("{STEP} PMIX_RANK=2 PMIX_NAMESPACE=slurm.pmix.7.1"), [true, true]),
            (&format!("{STEP} PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.7.0"), [false, true]),
            (&format!("{STEP} PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.6.1"), [false, true]),
            (&format!("{STEP} PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.6.1 SLURM_HET_SIZE=2"), [true, true]),
            (&format!("{STEP} PMIX_RANK=0 lone"), [false, false]),
            (&format!("{STEP} PMI_RANK=0 PMI_SIZE=4 PMI_FD=9 PALS_RANKID=0 lone"), [false, false]),
            (&format!("{STEP} PMIX_RANK=0 OMPI_COMM_WORLD_SIZE=2 lone"), [true, true]),
            (&format!("{STEP} PMI_RANK=0 PMI_SIZE=2 MPI_LOCALNRANKS=2 lone"), [true, true]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 OMPI_COMM_WORLD_SIZE=8", [true, true]),
            ("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0 PMIX_NAMESPACE=prterun-a@1", [true, true]),
            ("PMI_PORT=node:1 PMI_ID=0 MPI_LOCALNRANKS=1", [true, true]),
            ("PMI_FD=9", [true, true]),
            ("PALS_RANKID=0", [true, true]),
            ("LIMITLOAD_START_MPI=1", [true, true]),
        ];
        for (environment, expected) in cases {
            let starts = [true, false].map(|is_open_mpi| launch(environment).may_have_peers(is_open_mpi));
            assert_eq!(starts, expected, "{environment}");
        }
    }

    #[test]
    fn the_first_stray_copy_names_the_cure() {
        for pmi in ["", "PMI_SIZE=4 PMI_RANK=0"] {
            let first = launch(&format!("{STEP} SLURM_PROCID=0 {pmi}")).objection(1).unwrap();
            assert!(first.contains("4 separate") && first.contains("--mpi=pmix"), "{first}");
        }
        for (count, rank) in [
            ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
            ("PMI_SIZE", "PMI_RANK"),
            ("MPI_LOCALNRANKS", "PMI_ID"),
            ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
            ("MPIRUN_NPROCS", "MPIRUN_RANK"),
        ] {
            let [first, other] = [0, 3].map(|place| launch(&format!("{count}=4 {rank}={place}")).objection(1).unwrap());
            assert!(first.contains("separate") && other.is_empty(), "{rank}");
        }
    }

    #[test]
    fn where_the_first_copy_cannot_tell_the_others_speak() {
        for rank in ["ALPS_APP_PE", "PALS_RANKID", "PMI_ID", "MPIRUN_RANK", "PMIX_RANK"] {
            assert_eq!(launch(&format!("{rank}=0")).objection(1), None);
            assert!(launch(&format!("{rank}=2")).objection(1).unwrap().contains("built with"), "{rank}");
        }
    }

    #[test]
    fn proper_launches_pass() {
        assert_eq!(launch("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=1").objection(4), None);
        for environment in [
            "",
            "SLURM_NTASKS=64 SLURM_PROCID=0",
            "SLURM_NTASKS=64 SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0",
            "SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=1 OMPI_COMM_WORLD_SIZE=1 OMPI_COMM_WORLD_RANK=0",
            "SLURM_STEP_NUM_TASKS=2 PMI_SIZE=1 MPI_LOCALNRANKS=1",
            "SLURM_STEP_NUM_TASKS=2 LIMITLOAD_SEPARATE_COPIES=1",
            "SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=0 PMIX_RANK=0 lone",
        ] {
            assert_eq!(launch(environment).objection(1), None, "{environment}");
        }
    }
}
