//! `summary.json` and its plots.

use base::failure::Failure;
use model::record::{Status, Summary};
use partition::Comm;
use serde::Deserialize;
use store::Directory;
use store::keeper::{Keeper, SUMMARY};

use super::plot;

/// Writes the root's summary and its plots. `summary.json` comes last: where it is, all else is too.
/// # Collective
pub fn write_summary(comm: &Comm, directory: &Directory, summary: &Summary) -> Result<(), Failure> {
    directory.on_root(comm, |keeper| {
        let plotted = keeper.replace("path.svg", &plot::path(summary)).and_then(|()| {
            if summary.rounds.is_empty() {
                keeper.remove("bounds.svg")
            } else {
                keeper.replace("bounds.svg", &plot::bracket(summary))
            }
        });
        // The numbers matter more than their picture, and may still fit on the disk.
        if let Err(failure) = plotted {
            tracing::warn!("{failure}");
        }
        publish_summary(keeper, summary)
    })
}

pub(super) fn publish_summary(keeper: &Keeper, summary: &Summary) -> Result<(), Failure> {
    let json = serde_json::to_string_pretty(summary).map_err(Failure::run)?;
    keeper.replace(SUMMARY, &(json + "\n"))
}

/// How the last run here ended. `None` if it has no summary that can be read.
pub(super) fn read_status(keeper: &Keeper) -> Option<Status> {
    #[derive(Deserialize)]
    struct Ending {
        status: Status,
    }
    Some(serde_json::from_slice::<Ending>(&std::fs::read(keeper.join(SUMMARY)).ok()?).ok()?.status)
}
