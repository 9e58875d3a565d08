//! Where the elastic stress first yields.

use base::digits;
use mesh::Point;
use tracing::warn;

use crate::fem::Map;
use crate::solve::problem::Problem;
use crate::solve::root::largest_passing;
use crate::solve::state::State;

/// A cell whose least height is below this share of its longest edge is a sliver.
const SLIVER: f64 = 0.01;
/// Slivers are worth a warning if the other cells yield this many times later.
const LATER: f64 = 1.25;
/// The relative precision of a λ at first yield.
const PRECISION: f64 = 1e-13;

/// Which of the mesh's cells count.
type Cells<'a> = &'a dyn Fn(usize) -> bool;

/// This rank's least ζ at which a load that grows from `origin` yields, with `unit` its elastic state; and the cell.
pub fn of_load(problem: &Problem, origin: &State, unit: &State, counts: Cells) -> (f64, usize) {
    let (media, mut first) = (problem.media(1.0), (f64::INFINITY, 0));
    problem.for_each_strain(&origin.displacement, |place, strain| {
        let (medium, start, increment) = (place.medium(&media), place.get(&origin.stress), place.get(&unit.stress));
        // The admissible set is convex, so most points are ruled out by one look at the least factor so far.
        let at_first = std::array::from_fn(|k| start[k] + first.0 * increment[k]);
        let own = match medium.yields(strain) {
            _ if !counts(place.cell) => return,
            true => 0.0,
            false if first.0.is_infinite() || medium.yield_excess(&at_first) > 0.0 => {
                medium.first_yield(&start, &increment)
            }
            false => return,
        };
        first = if own < first.0 { (own, place.cell) } else { first };
    });
    first
}

/// This rank's largest λ in `range` at which the state's stress is admissible, or 0; and the cell that limits it.
pub fn of_reduction(problem: &Problem, state: &State, range: [f64; 2], counts: Cells) -> (f64, usize) {
    let (mut first, mut media) = ((range[1], 0), problem.media(range[1]));
    for place in problem.all_places().filter(|place| counts(place.cell)) {
        let stress = place.get(&state.stress);
        if first.0 > range[0] && place.medium(&media).yield_excess(&stress) > 0.0 {
            let holds = |reduction| place.medium(&problem.media(reduction)).yield_excess(&stress) <= 0.0;
            first = (largest_passing([range[0], first.0], PRECISION, holds), place.cell);
            media = problem.media(first.0);
        }
    }
    (if first.0 > range[0] { first.0 } else { 0.0 }, first.1)
}

/// The least that `of_cells` finds on any rank. Warns if a sliver sets it.
/// # Collective
pub fn on_all_ranks(problem: &Problem, of_cells: impl Fn(Cells) -> (f64, usize)) -> f64 {
    let (comm, mesh) = (problem.comm, problem.mesh);
    let is_sliver = |cell: usize| Map::straight(mesh.dim, &mesh.cells[cell]).thinness() < SLIVER;
    let (own, cell) = of_cells(&|_| true);
    let first = -comm.max([-own])[0];
    let sliver: Option<Point> = (own == first && first.is_finite() && !mesh.cells.is_empty() && is_sliver(cell))
        .then(|| mesh.cells[cell].centroid(mesh.dim));
    if comm.any(sliver.is_some()) {
        let sound = -comm.max([-of_cells(&|cell| !is_sliver(cell)).0])[0];
        let has_sound_cells = comm.any((0..mesh.cells.len()).any(|cell| !is_sliver(cell)));
        let place = comm.gather(sliver).into_iter().flatten().next();
        if let Some(place) = place.filter(|_| has_sound_cells && sound.is_finite() && sound > LATER * first) {
            warn!(
                "a sliver cell near {} yields first, so zeta_elastic may be far too low: it is {first:.4e}, and the \
                 well-shaped cells yield at {sound:.4e}. Mend the mesh there if first yield matters",
                digits::place(&place[..mesh.dim])
            );
        }
    }
    first
}
