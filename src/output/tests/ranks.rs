use std::path::Path;
use std::process::Command;

use job::Fields;
use partition::{Comm, Session};
use store::{Directory, Store};

use super::{series, stores};
use crate::{FieldSeries, SeriesIndex};

const SHARED_DIRECTORY: &str = "LIMITLOAD_TEST_DIRECTORY";

/// Each run reads what the one before wrote on another number of ranks. The test starts itself under `mpirun`.
#[test]
fn several_ranks_write_and_read() {
    if let Some(path) = std::env::var_os(SHARED_DIRECTORY) {
        let session = Session::start().unwrap();
        // A failed assertion on one rank must not leave the others waiting.
        std::panic::set_hook(Box::new(|panic| {
            eprintln!("{panic}");
            Session::abort(1)
        }));
        return resume_and_carry_on(&session.world(), path.as_ref());
    }
    let scratch = tempfile::tempdir().unwrap();
    for ranks in ["3", "2"] {
        let run = Command::new("mpirun")
            .args(["-n", ranks])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", "tests::ranks::several_ranks_write_and_read", "--nocapture", "--test-threads=1"])
            .env(SHARED_DIRECTORY, scratch.path())
            .envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")])
            .envs([("OMPI_MCA_rmaps_base_oversubscribe", "1"), ("OMPI_MCA_mpi_yield_when_idle", "1")])
            .env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
            .output()
            .unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    }
    resume_and_carry_on(&Comm::solo(), scratch.path());
    assert_eq!(series::checked_times(scratch.path(), "fields"), [1.0, 2.0, 3.0]);
}

fn resume_and_carry_on(comm: &Comm, path: &Path) {
    let directory = Directory::open(comm, path, true).unwrap();
    let (steps, index) = match Store::open(comm, path, "checkpoint").unwrap() {
        Some(stored) => {
            stores::check_contents(comm, &stored, 3);
            stored.header().unwrap()
        }
        None => (0.0, SeriesIndex::default()),
    };
    let mut fields = FieldSeries::new(Fields::All, index);
    series::append(comm, &directory, &mut fields, steps + 1.0);
    stores::save(comm, &directory, &(steps + 1.0, fields.index()), 3);
}
