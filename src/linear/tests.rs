//! The solver against manufactured solutions, on a grid of cells with random matrices.

use fastrand::Rng;
use partition::{Comm, key_of};

use super::{Connectivity, Layout, Precision, Solver, Unsolved};

const WIDTH: usize = 2;

/// A square of `side`² four-node cells, cut into `blocks`² subdomains.
fn grid(side: usize, blocks: [usize; 2]) -> Vec<Connectivity> {
    let block = |index: usize| {
        let mut part = Connectivity::default();
        let is_own = |&(i, j): &(usize, usize)| i * blocks[0] / side + blocks[0] * (j * blocks[1] / side) == index;
        for (i, j) in (0..side * side).map(|cell| (cell % side, cell / side)).filter(is_own) {
            let mut cell = Vec::new();
            for key in
                [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| key_of([(i + j * (side + 1)) as u64]))
            {
                let known = part.keys.iter().position(|&other| other == key);
                cell.push(known.unwrap_or(part.keys.len()) as u32);
                part.keys.extend(known.is_none().then_some(key));
            }
            part.push_cell(&cell);
        }
        part.anchors = vec![true; part.keys.len()];
        part
    };
    (0..blocks[0] * blocks[1]).map(block).collect()
}

/// Springs between all pairs of a cell's unknowns, with stiffnesses over six decades, and weak ones to the ground.
fn springs(part: &Connectivity, rng: &mut Rng) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for cell in part.cells() {
        let (size, unknown) = (10f64.powf(-6.0 * rng.f64()), |k: usize| cell[k / WIDTH] as usize * WIDTH + k % WIDTH);
        for a in 0..4 * WIDTH {
            entries.push((unknown(a), unknown(a), 1e-4 * size));
            for (i, j, stiffness) in (0..a).map(|b| (unknown(a), unknown(b), size * rng.f64())) {
                entries.extend([(i, i, stiffness), (j, j, stiffness), (i.max(j), i.min(j), -stiffness)]);
            }
        }
    }
    entries
}

#[test]
fn any_split_finds_the_manufactured_solution_in_few_iterations() {
    let (comm, mut rng) = (Comm::solo(), Rng::with_seed(7));
    let splits = [(40, [1, 1]), (40, [2, 1]), (40, [3, 1]), (40, [5, 4]), (6, [6, 6])];
    for ((side, blocks), is_direct) in splits.into_iter().flat_map(|split| [(split, true), (split, false)]) {
        let mut parts = grid(side, blocks);
        let (layout, analyses) = Layout::new(&comm, WIDTH, &mut parts, if is_direct { 0.0 } else { f64::INFINITY });
        let mut solver = Solver::new(&comm, &layout, analyses.unwrap(), is_direct).unwrap();
        let mut matrices: Vec<_> = parts.iter().map(|part| springs(part, &mut rng)).collect();
        let keys = parts.iter().flat_map(|part| &part.keys);
        let exact: Vec<f64> = keys.flat_map(|key| [(key[0] as f64).sin(), 1.0 + (key[0] as f64).cos()]).collect();
        // The second round changes one subdomain, and the others keep their factors.
        for round in 0..2 {
            matrices[0] = springs(&parts[0], &mut rng);
            let changed: Vec<bool> = (0..parts.len()).map(|part| round == 0 || part == 0).collect();
            let assemble = |part: usize, elimination: &mut super::Elimination| {
                let (symbolic, values) = (elimination.symbolic, elimination.open());
                matrices[part].iter().for_each(|&(i, j, value)| values[symbolic.locate(i, j)] += value);
            };
            solver.factorise(&comm, &layout, &changed, Precision::Double, assemble).unwrap();
            let mut force = layout.zeros();
            for (span, matrix) in layout.spans.iter().zip(&matrices) {
                let first = span.nodes.start * WIDTH;
                for &(i, j, value) in matrix {
                    force[first + i] += value * exact[first + j];
                    force[first + j] += if i == j { 0.0 } else { value * exact[first + i] };
                }
            }
            let mut doubled: Vec<f64> = force.iter().map(|value| 2.0 * value).collect();
            assert_eq!(solver.solve(&comm, &layout, &mut [&mut force, &mut doubled], 1e-10), Ok(()));
            for ((once, twice), exact) in force.iter().zip(&doubled).zip(&exact) {
                assert!(
                    (once - exact).abs() < 1e-5 && (twice - 2.0 * exact).abs() < 2e-5,
                    "{blocks:?}: {once} for {exact}"
                );
            }
        }
        assert!(solver.work.krylov_max <= 40, "{blocks:?}: {} iterations", solver.work.krylov_max);
    }
}

/// Factors a diagonal matrix on two subdomains, whose first entry is `first`, and solves with it.
fn solve_diagonal(first: f64, is_direct: bool) -> (Result<(), Unsolved>, u64) {
    let (comm, mut parts) = (Comm::solo(), grid(4, [2, 1]));
    let (layout, analyses) = Layout::new(&comm, WIDTH, &mut parts, f64::INFINITY);
    let mut solver = Solver::new(&comm, &layout, analyses.unwrap(), is_direct).unwrap();
    let assemble = |part: usize, elimination: &mut super::Elimination| {
        let (symbolic, values) = (elimination.symbolic, elimination.open());
        for i in 0..parts[part].keys.len() * WIDTH {
            values[symbolic.locate(i, i)] += if part + i == 0 { first } else { 1.0 };
        }
    };
    solver.factorise(&comm, &layout, &[true; 2], Precision::Double, assemble).unwrap();
    (solver.solve(&comm, &layout, &mut [&mut vec![1.0; layout.len()]], 1e-8), solver.work.replaced_pivots)
}

#[test]
fn a_bad_pivot_is_counted_and_a_result_that_is_no_number_is_named() {
    for is_direct in [true, false] {
        assert_eq!(solve_diagonal(2.0, is_direct), (Ok(()), 0));
        assert_eq!(solve_diagonal(0.0, is_direct), (Ok(()), 1));
        assert_eq!(solve_diagonal(-1.0, is_direct), (Ok(()), 1));
        assert_eq!(solve_diagonal(f64::NAN, is_direct).0, Err(Unsolved::NotFinite));
    }
}
