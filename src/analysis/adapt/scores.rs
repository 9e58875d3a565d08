//! Which edges are worth splitting. Scores are by cell and edge, and only their ratios count.

use faer::Mat;
use mesh::vector::{distance, dot, plus};
use mesh::{Cell, LocalMesh, Point, edges};
use partition::Comm;
use rustc_hash::FxHashMap;

use crate::fem::bernstein::{Powers, smoothing};
use crate::fem::{LaneTensor, Map, Pack, at_vertices};
use crate::material::{IDENTITY, Medium, Tensor, contract, deviator, norm};
use crate::solve::{Place, Problem, State, largest_passing};

/// The values at one cell's points.
pub struct Sample<'a> {
    pub index: usize,
    pub cell: &'a Cell,
    pub pack: Pack<'a>,
    lane: usize,
    pub weights: Vec<f64>,
    pub stress: Vec<Tensor>,
    pub strain: Vec<Tensor>,
}

/// About the share of a linear variation that smoothing removes.
const SMOOTHED: f64 = 0.3;
/// The share of each score that goes to the cells round it.
const SPREAD: f64 = 0.3;
/// A stress whose bound has a greater error may be held back at the apex itself, as at each kink of a sand slope.
const FAR_OFF: f64 = 0.1;
/// The least scores, which add up to this share of all, split nothing.
const INSIGNIFICANT: f64 = 0.02;

impl Sample<'_> {
    /// The mean size of the shear stress.
    pub fn shear(&self) -> f64 {
        self.stress.iter().map(|stress| norm(&deviator(stress))).sum::<f64>() / self.stress.len() as f64
    }

    /// At a cone's apex a stress's multipliers have no bound and mean nothing. So each is damped by the square of the
    /// cone's radius there over its radius after `smoothing`.
    fn damped_strain(&self, smoothing: &Mat<f64>, media: &[Medium]) -> Vec<Tensor> {
        let radius = |(place, stress): (Place, &Tensor)| {
            let (medium, mean) = (place.medium(media), contract(stress, &IDENTITY) / 3.0);
            if medium.is_elastic() { 1.0 } else { (-medium.yield_excess(&IDENTITY.map(|one| one * mean))).max(0.0) }
        };
        let radii = Vec::from_iter(Place::all_in(self.pack, self.lane).zip(&self.stress).map(radius));
        let damped = |(point, strain): (usize, &Tensor)| {
            let smooth: f64 = radii.iter().enumerate().map(|(other, radius)| smoothing[(point, other)] * radius).sum();
            strain.map(|part| part * (radii[point] / smooth.max(f64::MIN_POSITIVE)).min(1.0).powi(2))
        };
        self.strain.iter().enumerate().map(damped).collect()
    }

    /// The size of a strain, weighted by the points' distances from an edge.
    fn flow_far_from(&self, [a, b]: [usize; 2], strain: &[Tensor]) -> f64 {
        let away = |at: &Powers| 1.0 - at.place(self.pack.shape.dim())[a] - at.place(self.pack.shape.dim())[b];
        strain.iter().zip(&self.pack.shape.points).map(|(strain, at)| norm(strain) * away(at)).sum()
    }

    /// The integral of a strain's size.
    pub fn flow(&self, strain: impl Fn(usize) -> Tensor) -> f64 {
        self.weights.iter().enumerate().map(|(point, weight)| weight * norm(&strain(point))).sum()
    }
}

pub fn for_each_cell(problem: &Problem, state: &State, mut visit: impl FnMut(&Sample)) {
    let mut strain = Vec::new();
    problem.strain(&state.displacement, &mut strain);
    for (index, pack, lane) in problem.space.cells() {
        let own =
            |field: &[LaneTensor]| field[pack.points()].iter().map(|point| point.map(|lanes| lanes.0[lane])).collect();
        let (cell, weights) = (&problem.mesh.cells[index], pack.weights.iter().map(|weight| weight.0[lane]).collect());
        visit(&Sample { index, cell, pack, lane, weights, stress: own(&state.stress), strain: own(&strain) });
    }
}

/// Row `point` of a matrix times tensors.
fn mixed(matrix: &Mat<f64>, point: usize, tensors: impl Iterator<Item = Tensor>) -> Tensor {
    tensors
        .enumerate()
        .fold([0.0; 6], |sum, (other, own)| std::array::from_fn(|k| sum[k] + matrix[(point, other)] * own[k]))
}

/// M to a power, for the element's points.
fn smoothed(problem: &Problem, exponent: f64) -> Mat<f64> {
    smoothing(problem.mesh.dim, problem.space.element.shape().points[0].degree(), exponent)
}

fn shares(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let weights = Vec::from_iter(weights);
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.into_iter().map(|weight| weight / total).collect()
}

/// `of_cell` gives a cell's score, and the weights by which its edges share it.
fn dealt(problem: &Problem, state: &State, of_cell: impl Fn(&Sample) -> (f64, Vec<f64>)) -> Vec<f64> {
    let count = edges(problem.mesh.dim).len();
    let mut scores = vec![0.0; count * problem.mesh.cells.len()];
    for_each_cell(problem, state, |sample| {
        let (score, weights) = of_cell(sample);
        scores[sample.index * count..]
            .iter_mut()
            .zip(shares(weights.into_iter()))
            .for_each(|(own, share)| *own = score * share);
    });
    scores
}

/// They add up to `error`, which is about the solution's. Its strengths are divided by `reduction`.
/// # Collective
pub fn of_solution(problem: &Problem, state: &State, reduction: f64, error: f64) -> Vec<f64> {
    let mut scores = match problem.space.element.is_continuous() {
        true => of_velocity(problem, state),
        false => of_stress(problem, state, reduction, error < FAR_OFF),
    };
    add_layers(problem, state, &mut scores);
    spread(problem.comm, problem.mesh, &mut scores);
    let [total] = problem.comm.sum([scores.iter().sum()]);
    scores.into_iter().map(|score| if total > 0.0 { score * error / total } else { 0.0 }).collect()
}

/// The part of the strain rate that smoothing removes, times the shear stress. A cell's edges share that by the square
/// of the velocity's second differences along them, so cells become thin across a slip band.
fn of_velocity(problem: &Problem, state: &State) -> Vec<f64> {
    let softness = problem.space.element.softness();
    let matrix = &(smoothed(problem, -softness) - smoothed(problem, 1.0 - softness));
    dealt(problem, state, |sample| {
        let nodes = &sample.pack.shape.nodes;
        let velocity = problem.space.at_cell(sample.pack, sample.lane, &state.displacement);
        let bend = |&[a, b]: &[usize; 2]| {
            let mut along: Vec<_> =
                nodes.iter().zip(&velocity).filter(|(node, _)| node.entity & !(1 << a | 1 << b) == 0).collect();
            along.sort_by_key(|(node, _)| node.powers.0[a]);
            let second = |three: &[(_, &Point)]| plus(plus(*three[0].1, -2.0, *three[1].1), 1.0, *three[2].1);
            along.windows(3).map(second).map(|difference| dot(difference, difference).sqrt()).sum::<f64>().powi(2)
        };
        let oscillation = sample.flow(|point| mixed(matrix, point, sample.strain.iter().copied()));
        (oscillation * sample.shear(), edges(problem.mesh.dim).iter().map(bend).collect())
    })
}

/// The work that smoothing the stress would lose. Long edges far from the flow get most of it, which builds fans at
/// singular points without being told where they are.
fn of_stress(problem: &Problem, state: &State, reduction: f64, is_damped: bool) -> Vec<f64> {
    let (matrix, dim, media) = (&smoothed(problem, 1.0), problem.mesh.dim, &problem.media(reduction));
    dealt(problem, state, |sample| {
        let strain = if is_damped { sample.damped_strain(matrix, media) } else { sample.strain.clone() };
        let (shape, corners) = (sample.pack.shape, &sample.cell.corners);
        // In axisymmetry the polynomial is r σ.
        let radius = |point: &Powers| if shape.is_revolved() { point.radius(corners) } else { 1.0 };
        let loss = |point: usize| {
            let terms =
                sample.stress.iter().zip(&shape.points).map(|(own, at)| own.map(|component| component * radius(at)));
            let mean_radius: f64 =
                shape.points.iter().enumerate().map(|(other, at)| matrix[(point, other)] * radius(at)).sum();
            let smooth = contract(&mixed(matrix, point, terms), &strain[point]) / mean_radius;
            sample.weights[point] * (contract(&sample.stress[point], &strain[point]) - smooth)
        };
        let weight = |&[a, b]: &[usize; 2]| {
            (sample.flow_far_from([a, b], &strain) * distance(corners[a], corners[b]).powi(2)).powi(2)
        };
        ((0..shape.points.len()).map(loss).sum::<f64>().abs(), edges(dim).iter().map(weight).collect())
    })
}

/// A layer's score is the part of its work that its stress and strain do by varying together. Its edges share that by
/// their lengths.
fn add_layers(problem: &Problem, state: &State, scores: &mut [f64]) {
    let (mut strain, all) = (Vec::new(), edges(problem.mesh.dim));
    if !problem.space.layers.is_empty() {
        problem.strain(&state.displacement, &mut strain);
    }
    for (layer, pack, lane) in problem.space.each_layer() {
        let points = || pack.points().zip(pack.weights).map(|(index, weight)| (index, weight.0[lane]));
        let (volume, own) =
            (points().map(|point| point.1).sum::<f64>(), |tensor: &LaneTensor| tensor.map(|lanes| lanes.0[lane]));
        let mean: Tensor = std::array::from_fn(|k| {
            points().map(|(index, weight)| weight * strain[index][k].0[lane]).sum::<f64>() / volume
        });
        let work = |(index, weight): (usize, f64)| {
            weight
                * (contract(&own(&state.stress[index]), &own(&strain[index]))
                    - contract(&own(&state.stress[index]), &mean))
        };
        let (score, corners) =
            (SMOOTHED * points().map(work).sum::<f64>().abs(), &problem.mesh.cells[layer.cell].corners);
        let length = |&[a, b]: &[usize; 2]| {
            f64::from(layer.entity >> a & layer.entity >> b & 1) * distance(corners[a], corners[b])
        };
        let total: f64 = all.iter().map(length).sum();
        scores[layer.cell * all.len()..]
            .iter_mut()
            .zip(all)
            .for_each(|(own, edge)| *own += score * length(edge) / total);
    }
}

/// A cell that does not flow never scores, though it may be what holds a slip band in the wrong place. So a share of
/// each score goes to the cells round its vertices, by volume, and to their long edges.
/// # Collective
fn spread(comm: &Comm, mesh: &LocalMesh, scores: &mut [f64]) {
    let (dim, count, lengths) = (mesh.dim, edges(mesh.dim).len(), of_lengths(mesh));
    let volume = |cell: &Cell| Map::straight(dim, cell).slopes(&[0.0; 4]).1;
    let mut sums: FxHashMap<u64, [f64; 2]> = FxHashMap::default();
    for (cell, own) in mesh.cells.iter().zip(scores.chunks(count)) {
        let (score, volume) = (own.iter().sum::<f64>() / (dim + 1) as f64, volume(cell));
        for &vertex in &cell.vertices[..=dim] {
            let sum = sums.entry(vertex).or_default();
            *sum = [sum[0] + score, sum[1] + volume];
        }
    }
    let sums = at_vertices(comm, mesh, sums.into_iter());
    let density = |vertex| [0, 1].map(|k| sums[vertex].iter().map(|part| part[k]).sum::<f64>());
    for ((cell, own), lengths) in mesh.cells.iter().zip(scores.chunks_mut(count)).zip(lengths.chunks(count)) {
        let handed =
            volume(cell) * cell.vertices[..=dim].iter().map(density).map(|[score, all]| score / all).sum::<f64>();
        let total: f64 = lengths.iter().map(|length| length.powi(4)).sum();
        for (score, length) in own.iter_mut().zip(lengths) {
            *score = (1.0 - SPREAD) * *score + SPREAD * handed * length.powi(4) / total;
        }
    }
}

/// The greatest level such that the items whose `keys` lie below it have `weights` of no more than `spared` in all.
/// # Collective
pub fn threshold(comm: &Comm, keys: &[f64], weights: &[f64], spared: f64) -> f64 {
    let spares_enough = |level: f64| {
        let below = weights.iter().zip(keys).filter(|own| *own.1 < level);
        comm.sum([below.map(|own| own.0).sum()])[0] <= spared
    };
    let [most] = comm.max([keys.iter().copied().fold(0.0, f64::max)]);
    largest_passing([f64::EPSILON * most, 2.0 * most], 0.05, spares_enough)
}

/// With zero for those that are not worth a split.
/// # Collective
pub fn significant(comm: &Comm, scores: &[f64]) -> Vec<f64> {
    let least = threshold(comm, scores, scores, INSIGNIFICANT * comm.sum([scores.iter().sum()])[0]);
    scores.iter().map(|&score| if score < least { 0.0 } else { score }).collect()
}

/// With no solution to go by: the longest edges.
pub fn of_lengths(mesh: &LocalMesh) -> Vec<f64> {
    let lengths =
        |cell: &Cell| Vec::from_iter(edges(mesh.dim).iter().map(|&[a, b]| distance(cell.corners[a], cell.corners[b])));
    mesh.cells.iter().flat_map(lengths).collect()
}
