//! `path.csv`.

use base::failure::Failure;
use model::record::PathPoint;
use partition::Comm;
use store::Directory;
use store::keeper::{Keeper, PATH_TABLE};

use super::growing::GrowingText;

const PATH_COLUMNS: &str = "alpha,zeta,stored_energy,complementary_energy,plastic_share,newton,krylov,seconds\n";

/// The file as last written.
#[derive(Default)]
pub struct PathTable {
    rows: Vec<PathPoint>,
    text: GrowingText,
}

impl PathTable {
    /// Makes the file hold these points. Only those that the last call lacked cost time.
    /// # Collective
    pub fn write(&mut self, comm: &Comm, directory: &Directory, path: &[PathPoint]) -> Result<(), Failure> {
        directory.on_root(comm, |keeper| {
            if self.rows.is_empty() || !path.starts_with(&self.rows) {
                *self = Self::default();
                self.text.push(PATH_COLUMNS);
            }
            for point in &path[self.rows.len()..] {
                self.text.push(&path_row(point));
                self.rows.push(*point);
            }
            self.text.publish(keeper, PATH_TABLE, "")
        })
    }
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
