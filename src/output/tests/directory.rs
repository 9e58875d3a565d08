use std::fs;

use base::failure::Failure;
use job::Fields;
use model::record::{PathPoint, Status, Summary};
use partition::Comm;
use store::keeper::Keeper;
use store::{Directory, Durability, Store, manifest};

use super::support::{fresh_directory, names_in};
use super::{series, stores};
use crate::{FieldSeries, Lifeline, PathTable, SeriesIndex, write_summary};

fn write_everything(comm: &Comm, directory: &Directory) {
    PathTable::default().write(comm, directory, &[PathPoint::default()]).unwrap();
    series::append(comm, directory, &mut FieldSeries::new(Fields::All, SeriesIndex::default()), 1.0);
    stores::save(comm, directory, &(), 2);
    write_summary(comm, directory, &Summary::new()).unwrap();
}

#[test]
fn one_job_at_a_time() {
    let (scratch, first) = fresh_directory();
    let second = Directory::open(&Comm::solo(), scratch.path(), false);
    assert!(matches!(second, Err(Failure::Input(message)) if message.contains("another job")));
    drop(first);
    assert!(Directory::open(&Comm::solo(), scratch.path(), true).is_ok());
}

#[test]
fn a_new_run_removes_only_what_was_written() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let theirs = ["fields-00001.h5", "fields-mesh-00002.h5", "notes.txt", "summary.json.old"];
    theirs.iter().for_each(|name| fs::write(scratch.path().join(name), "mine").unwrap());
    write_everything(&comm, &directory);
    let mut before = names_in(scratch.path());
    drop(directory);

    let directory = Directory::open(&comm, scratch.path(), true).unwrap();
    assert_eq!(names_in(scratch.path()), before);
    directory.on_root(&comm, Keeper::forget_outcome).unwrap();
    before.retain(|name| name != "summary.json");
    assert_eq!(names_in(scratch.path()), before);
    directory.on_root(&comm, Keeper::clear).unwrap();
    assert_eq!(names_in(scratch.path()).len(), theirs.len() + 1);
    assert!(theirs.iter().all(|name| fs::read(scratch.path().join(name)).unwrap() == b"mine"));
}

#[test]
fn a_users_file_with_the_name_of_a_result_is_not_overwritten() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    fs::write(scratch.path().join("path.csv"), "mine").unwrap();
    assert!(
        PathTable::default().write(&comm, &directory, &[]).unwrap_err().to_string().contains("path.csv is in the way")
    );
    drop(directory);
    let refusal = Directory::open(&comm, scratch.path(), true);
    assert!(matches!(refusal, Err(Failure::Input(message)) if message.contains("path.csv is in the way")));
    assert_eq!(fs::read(scratch.path().join("path.csv")).unwrap(), b"mine");
    assert_eq!(names_in(scratch.path()), ["path.csv"]);
}

#[test]
fn a_version_1_manifest_is_read_and_reaches_no_further_than_its_whole_lines() {
    let scratch = tempfile::tempdir().unwrap();
    let results = scratch.path().join("results");
    fs::create_dir(&results).unwrap();
    let list = "# limitload-mpi manifest, format 1: a new run in this directory removes these files\n\
                path.csv\n../outside\nfields";
    for (name, text) in [(manifest::NAME, list), ("path.csv", ""), ("../outside", ""), ("fields", "")] {
        fs::write(results.join(name), text).unwrap();
    }
    Directory::open(&Comm::solo(), &results, false).unwrap().on_root(&Comm::solo(), Keeper::clear).unwrap();
    assert_eq!(names_in(&results), ["fields", manifest::NAME]);
    assert_eq!(names_in(scratch.path()), ["outside", "results"]);
}

#[test]
fn a_run_that_ends_in_its_set_up_leaves_no_earlier_result_to_pass_for_its_own_unless_it_resumes() {
    for resume in [false, true] {
        let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
        write_everything(&comm, &directory);
        let before = names_in(scratch.path());
        drop(directory);
        let directory = Directory::open(&comm, scratch.path(), resume).unwrap();
        let summary = |status| Summary { status, ..Summary::new() };
        Lifeline::new(&directory).record(summary(Status::Interrupted)).unwrap();
        let rest = [manifest::NAME, "summary.json"].map(str::to_owned).to_vec();
        assert_eq!(names_in(scratch.path()), if resume { before } else { rest });
        assert_eq!(Lifeline::new(&directory).abandon(summary(Status::Failed)), Ok(Some(Status::Interrupted)));
    }
}

#[test]
fn a_checkpoint_copied_alone_can_be_resumed() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    stores::save(&comm, &directory, &(), 2);
    let elsewhere = tempfile::tempdir().unwrap();
    fs::copy(scratch.path().join("checkpoint.h5"), elsewhere.path().join("checkpoint.h5")).unwrap();
    let resumed = Directory::open(&comm, elsewhere.path(), true).unwrap();
    stores::check_contents(&comm, &Store::open(&comm, resumed.path(), "checkpoint").unwrap().unwrap(), 2);
    stores::save(&comm, &resumed, &(), 2);
}

#[test]
fn a_directory_that_cannot_be_written_is_named() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let path = scratch.path().to_owned();
    let under_a_file = Directory::open(&comm, &path.join(manifest::NAME).join("results"), false);
    assert!(matches!(under_a_file, Err(Failure::Run(message)) if message.starts_with("cannot write")));
    drop(scratch);
    let message = directory.save(&comm, "checkpoint", &(), &[], &[], Durability::AtOnce).unwrap_err().to_string();
    assert!(message.contains(&format!("{}/checkpoint.h5: No such file or directory", path.display())), "{message}");
}
