//! The solver against manufactured solutions, on a grid of cells with random matrices.

use std::iter::repeat;

use fastrand::Rng;
use partition::{Comm, key_of};

use super::THRESHOLD;
use super::{
    Accuracy, Border, Cg, Connectivity, Interface, Layout, Operator, Precision, Solver, Unsolved, add_scaled, dot,
};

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

/// The sum of the subdomains' springs.
struct Springs<'a>(&'a Layout, &'a [Vec<(usize, usize, f64)>]);

impl Operator for Springs<'_> {
    fn apply(&self, x: &[f64]) -> Vec<f64> {
        let mut force = self.0.zeros();
        for (span, matrix) in self.0.spans.iter().zip(self.1) {
            let first = span.nodes.start * WIDTH;
            for &(i, j, value) in matrix {
                force[first + i] += value * x[first + j];
                force[first + j] += if i == j { 0.0 } else { value * x[first + i] };
            }
        }
        force
    }
}

fn factorise(solver: &mut Solver, changed: &[bool], precision: Precision, matrices: &[Vec<(usize, usize, f64)>]) {
    solver.factorise(&Comm::solo(), changed, precision, &mut |part, elimination| {
        let (symbolic, mut values) = (elimination.symbolic, elimination.open_to(usize::MAX));
        matrices[part].iter().for_each(|&(i, j, value)| values.add(symbolic.locate(i, j), [1, 1], &[[value]]));
    });
}

const TIGHT: Accuracy = Accuracy {
    relative: 1e-10,
    energy: f64::INFINITY,
    most_steps: 100,
    most_quotient: f64::INFINITY,
    is_nearly_exact: false,
};
const NESTED: Interface = Interface::Bddc { most_direct_terms: 1 };

#[test]
fn any_split_finds_the_manufactured_solution_in_few_steps() {
    let (comm, mut rng) = (Comm::solo(), Rng::with_seed(7));
    let splits = [(40, [1, 1]), (40, [2, 1]), (40, [3, 1]), (40, [5, 4]), (6, [6, 6]), (40, [20, 20])];
    let ways =
        [Interface::Direct, Interface::bddc(1), NESTED].map(|way| [(way, Precision::Double), (way, Precision::Single)]);
    for ((side, blocks), &(way, precision)) in
        splits.into_iter().flat_map(|split| repeat(split).zip(ways.as_flattened()))
    {
        let mut parts = grid(side, blocks);
        let (layout, analyses) = Layout::new(&comm, WIDTH, &mut parts, if way == NESTED { f64::INFINITY } else { 0.0 });
        let mut solver = Solver::new(&comm, &layout, analyses.unwrap(), way).unwrap();
        let mut matrices: Vec<_> = parts.iter().map(|part| springs(part, &mut rng)).collect();
        let keys = parts.iter().flat_map(|part| &part.keys);
        let exact: Vec<f64> = keys.flat_map(|key| [(key[0] as f64).sin(), 1.0 + (key[0] as f64).cos()]).collect();
        // The second round changes one subdomain. The others keep their factors, or all their constraints.
        for round in 0..2 {
            matrices[0].iter_mut().for_each(|entry| entry.2 *= 2.0);
            factorise(
                &mut solver,
                &Vec::from_iter((0..parts.len()).map(|part| round * part == 0)),
                precision,
                &matrices,
            );
            let (matrix, mut cg) = (Springs(&layout, &matrices), Cg::default());
            let mut factor = |force: &[f64]| {
                let mut vector = force.to_vec();
                solver.solve(&comm, &layout, &mut [&mut vector]).map(|()| vector)
            };
            let solved = cg.solve(&comm, (&matrix, &mut factor), &matrix.apply(&exact), None, TIGHT);
            let name = format!("{blocks:?}, {way:?}, {precision:?}: {} steps", solved.steps);
            let most = if way == Interface::Direct { 6 } else { 60 };
            assert!(solved.outcome.is_ok() && solved.steps <= most, "{name}");
            assert!(cg.largest_quotient < 2.0 * THRESHOLD, "{name}");
            assert!(
                solved.displacement.iter().zip(&exact).all(|(found, exact)| (found - exact).abs() < 1e-5),
                "{name}"
            );
        }
    }
}

#[test]
fn a_border_is_met_by_a_rough_solve_and_later_solves_start_from_its_directions() {
    let (comm, mut rng, mut parts) = (Comm::solo(), Rng::with_seed(3), grid(24, [4, 4]));
    let (layout, analyses) = Layout::new(&comm, WIDTH, &mut parts, f64::INFINITY);
    let mut solver = Solver::new(&comm, &layout, analyses.unwrap(), Interface::bddc(1)).unwrap();
    let matrices: Vec<_> = parts.iter().map(|part| springs(part, &mut rng)).collect();
    factorise(&mut solver, &[true; 16], Precision::Double, &matrices);
    let (matrix, mut cg) = (Springs(&layout, &matrices), Cg::default());
    let mut factor = |force: &[f64]| {
        let mut vector = force.to_vec();
        solver.solve(&comm, &layout, &mut [&mut vector]).map(|()| vector)
    };
    let keys = parts.iter().flat_map(|part| &part.keys);
    let exact: Vec<f64> = keys.flat_map(|key| [(key[0] as f64).sin(), 1.0]).collect();
    let (load, mut force) = (Vec::from_iter((0..layout.len()).map(|_| rng.f64())), matrix.apply(&exact));
    add_scaled(&mut force, -3.0, &load);
    let work = dot(&load, &exact);
    let multiple = &|[of_force, of_load]: [f64; 2]| (work - of_force) / of_load;
    let border = Some(Border { column: &load, row: &load, guess: None, multiple });
    let [rough, tight, again] = [0.3, 1e-8, 1e-6]
        .map(|relative| cg.solve(&comm, (&matrix, &mut factor), &force, border, Accuracy { relative, ..TIGHT }));
    assert!((dot(&load, &rough.displacement) / work - 1.0).abs() < 1e-6);
    assert!((tight.multiple - 3.0).abs() < 1e-6 && tight.steps > 5, "{} in {}", tight.multiple, tight.steps);
    assert_eq!((again.outcome, again.steps), (Ok(()), 1));
}

/// Factors a diagonal matrix on two subdomains, whose first entry is `first`, and solves with it.
fn solve_diagonal(first: f64, way: Interface) -> (Result<(), Unsolved>, u64) {
    let (comm, mut parts) = (Comm::solo(), grid(4, [2, 1]));
    let (layout, analyses) = Layout::new(&comm, WIDTH, &mut parts, f64::INFINITY);
    let mut solver = Solver::new(&comm, &layout, analyses.unwrap(), way).unwrap();
    let entries =
        |part: usize| (0..parts[part].keys.len() * WIDTH).map(move |i| (i, i, if part + i == 0 { first } else { 1.0 }));
    factorise(&mut solver, &[true; 2], Precision::Double, &[0, 1].map(|part| entries(part).collect()));
    (solver.solve(&comm, &layout, &mut [&mut vec![1.0; layout.len()]]), solver.work.replaced_pivots)
}

#[test]
fn a_bad_pivot_is_counted_and_a_result_that_is_no_number_is_named() {
    for way in [Interface::Direct, Interface::bddc(1)] {
        assert_eq!(solve_diagonal(2.0, way), (Ok(()), 0));
        assert_eq!(solve_diagonal(0.0, way), (Ok(()), 1));
        assert_eq!(solve_diagonal(-1.0, way), (Ok(()), 1));
        assert_eq!(solve_diagonal(f64::NAN, way).0, Err(Unsolved::NotFinite));
    }
}
