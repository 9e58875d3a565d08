//! The files that the root writes alone: `path.csv`, `summary.json`, the plots and the pages.

use std::path::PathBuf;

use base::failure::Failure;
use model::record::{PathPoint, Status, Summary};
use partition::Comm;
use serde::Deserialize;
use store::keeper::{Keeper, PATH_TABLE, REPORT, SUMMARY};

use super::directory::{Directory, PathTable};
use super::plot;

const MODEL_PAGE: &str = "model.html";
const PATH_COLUMNS: &str = "alpha,zeta,stored_energy,complementary_energy,plastic_share,newton,krylov,seconds\n";

impl Directory {
    /// Makes `path.csv` hold these points. Only those that the last call lacked cost time.
    /// # Collective
    pub fn write_path(&self, comm: &Comm, path: &[PathPoint]) -> Result<(), Failure> {
        self.on_root(comm, |keeper| {
            let table = &mut *self.path_table.borrow_mut();
            if table.rows.is_empty() || !path.starts_with(&table.rows) {
                *table = PathTable::default();
                table.text.push(PATH_COLUMNS);
            }
            for point in &path[table.rows.len()..] {
                table.text.push(&path_row(point));
                table.rows.push(*point);
            }
            table.text.publish(keeper, PATH_TABLE, "")
        })
    }

    /// Gives the file's path.
    /// # Collective
    pub fn write_report(&self, comm: &Comm, page: &str) -> Result<PathBuf, Failure> {
        self.on_root(comm, |keeper| keeper.replace(REPORT, page)).map(|()| self.path().join(REPORT))
    }

    /// Under a name of its own, so that an earlier run keeps its report. Gives the file's path.
    /// # Collective
    pub fn write_model_page(&self, comm: &Comm, page: &str) -> Result<PathBuf, Failure> {
        self.on_root(comm, |keeper| keeper.replace(MODEL_PAGE, page)).map(|()| self.path().join(MODEL_PAGE))
    }

    /// Writes the root's summary and its plots. `summary.json` comes last: where it is, all else is too.
    /// # Collective
    pub fn write_summary(&self, comm: &Comm, summary: &Summary) -> Result<(), Failure> {
        self.on_root(comm, |keeper| {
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

/// The rows of `path.csv`, as far as they can be read.
pub(super) fn read_path(keeper: &Keeper) -> Vec<PathPoint> {
    let point = |row: &str| {
        let numbers: Vec<f64> = row.split(',').map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        let [alpha, zeta, stored_energy, complementary_energy, plastic_share, newton, krylov, seconds] =
            numbers.try_into().ok()?;
        let (newton, krylov) = (newton as u64, krylov as u64);
        Some(PathPoint { alpha, zeta, stored_energy, complementary_energy, plastic_share, newton, krylov, seconds })
    };
    std::fs::read_to_string(keeper.join(PATH_TABLE)).unwrap_or_default().lines().skip(1).map_while(point).collect()
}

/// `{:?}` gives the shortest digits that read back exactly, with an exponent where that is shorter.
fn path_row(point: &PathPoint) -> String {
    let PathPoint { alpha, zeta, stored_energy, complementary_energy, plastic_share, newton, krylov, seconds } = point;
    format!(
        "{alpha:?},{zeta:?},{stored_energy:?},{complementary_energy:?},\
         {plastic_share:?},{newton},{krylov},{seconds:.4}\n"
    )
}
