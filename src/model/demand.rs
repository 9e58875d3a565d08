//! What the rounds of a job will likely take, judged before any solve. The numbers are fits to measured runs.

use job::{Goal, Job};

use super::memory::{Estimate, order_of_rounds, round_bytes};
use super::physics::Model;

/// Of a process with its libraries.
const PROCESS_BYTES: f64 = 30.0 * 1024.0 * 1024.0;
/// Two orders can agree on a small mesh that resolves nothing, and four rounds of it are cheap.
pub const CELLS_FOR_TWO_ORDERS: u64 = 5000;
/// In 2D and 3D: the cells that a target of 1 % adds for a plain slope, and the power of the target that they follow.
const ADDED: [(f64, f64); 2] = [(500.0, 0.7), (10_000.0, 1.0)];
/// Likewise, how many times more a load on frictional ground takes, or a reinforced body. Their fans close slowly.
const HARDER: [f64; 2] = [5.0, 2.0];
/// Of the first mesh: with the fans of a bound, with those at each 2D joint and bar, and in an estimate's fewest rounds.
const WITH_FANS: f64 = 1.3;
const WITH_STRUCTURES: f64 = 3.5;
const IN_FEWEST_ROUNDS: f64 = 5.0;
/// [`round_bytes`] allows for the factors of so many cells in 2D, and those of fewer are sparser.
const MANY_CELLS: f64 = 200_000.0;

/// Whether bounds of a lower order are likely to come within this gap on a mesh. In 2D their gap is about one over the
/// root of the cells, and in 3D a linear stress locks.
pub fn is_fine_enough(dim: usize, cells: u64, gap: f64) -> bool {
    dim == 2 && cells >= CELLS_FOR_TWO_ORDERS && gap * (cells as f64).sqrt() >= 1.0
}

/// The largest solve of the rounds.
pub struct Demand {
    pub cells: f64,
    pub order: usize,
}

impl Demand {
    /// `None` for a job with no rounds.
    pub fn new(job: &Job, model: &Model, first: f64) -> Option<Self> {
        let (analysis, dim) = (&job.analysis, model.kind.dim());
        let gap = analysis.gap.into_iter().chain(analysis.accuracy.map(|own| 2.0 * own)).reduce(f64::min);
        let Some(target) = analysis.target().filter(|_| !gap.is_some_and(|gap| is_fine_enough(dim, first as u64, gap)))
        else {
            return analysis.has_rounds().then(|| Self { cells: first, order: order_of_rounds(job.order, false) });
        };
        let has_friction = model.materials.iter().any(|own| own.strength.greatest_friction() > 0.0);
        let is_hard = !model.ground.members.is_empty()
            || (analysis.goal != Goal::StrengthReduction && (has_friction || dim == 3));
        let (at_one_percent, power) = ADDED[dim - 2];
        let added = at_one_percent * (0.01 / target).powf(power) * if is_hard { HARDER[dim - 2] } else { 1.0 };
        let grown = match () {
            _ if analysis.accuracy.is_some() && first < CELLS_FOR_TWO_ORDERS as f64 => IN_FEWEST_ROUNDS,
            _ if dim == 3 || (model.ground.members.is_empty() && model.ground.interfaces.is_empty()) => WITH_FANS,
            _ => WITH_STRUCTURES,
        };
        let most = analysis.max_cells.map_or(f64::INFINITY, |cells| first.max(cells as f64));
        Some(Self { cells: (grown * first).hypot(added).min(most), order: order_of_rounds(job.order, true) })
    }

    fn bytes(&self, job: &Job, model: &Model) -> f64 {
        let fill = if model.kind.dim() == 2 { (self.cells / MANY_CELLS).powf(0.15).min(1.0) } else { 1.0 };
        fill * round_bytes(model, self.order, self.cells, job.analysis.bounds)
    }
}

/// The peak of all ranks together.
pub fn likely_bytes(job: &Job, model: &Model, own_mesh: &Estimate, ranks: usize) -> f64 {
    let of_rounds = Demand::new(job, model, own_mesh.cells).map_or(0.0, |demand| demand.bytes(job, model));
    own_mesh.bytes.max(of_rounds) + PROCESS_BYTES * ranks as f64
}
