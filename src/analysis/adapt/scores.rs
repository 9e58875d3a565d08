//! Which edges are worth splitting. Scores are by cell and edge, and only their ratios count.

use base::tensor::combine;
use faer::Mat;
use mesh::vector::{distance, dot, plus};
use mesh::{Cell, LocalMesh, Point, Role, corners_in, edges, whole_cell};
use partition::Comm;
use rustc_hash::FxHashMap;

use crate::fem::bernstein::{Powers, smoothing};
use crate::fem::{LaneTensor, Map, Pack, at_vertices};
use crate::material::{Medium, Tensor, contract, deviator, norm};
use crate::solve::{Problem, State, largest_passing};

/// The values at one cell's points.
pub struct Sample<'a> {
    pub index: usize,
    pub cell: &'a Cell,
    pub pack: Pack<'a>,
    pub lane: usize,
    pub weights: Vec<f64>,
    pub stress: Vec<Tensor>,
    pub strain: Vec<Tensor>,
}

/// About the share of a linear variation that smoothing removes.
const SMOOTHED: f64 = 0.3;
/// The share of each score that goes to the cells round it.
const SPREAD: f64 = 0.3;
/// A stress whose bound has a greater error may be held back on a free surface itself, as at each kink of a sand slope.
const FAR_OFF: f64 = 0.1;
/// In radians. Narrower cells in a fan make each later split along it dear, and gain less than 0.1 %.
pub const NEEDLE: f64 = 5f64.to_radians();
/// The least scores, which add up to this share of all, split nothing.
const INSIGNIFICANT: f64 = 0.02;

impl Sample<'_> {
    /// The mean size of the shear stress.
    pub fn shear(&self) -> f64 {
        self.stress.iter().map(|stress| norm(&deviator(stress))).sum::<f64>() / self.stress.len() as f64
    }

    /// The work that smoothing loses is ½ Σ Mᵢⱼ (σᵢ − σⱼ) : (εᵢ − εⱼ). This gives each edge the terms whose two points
    /// lie along it.
    fn losses_by_edge(&self, smoothing: &Mat<f64>, strain: &[Tensor]) -> Vec<f64> {
        let (points, all) = (&self.pack.shape.points, edges(self.pack.shape.dim()));
        let mut losses = vec![0.0; all.len()];
        for (i, j) in (0..points.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let [stress, strain] = [&self.stress[..], strain].map(|field| combine(1.0, &field[i], -1.0, &field[j]));
            let step: [f64; 4] = std::array::from_fn(|k| f64::from(points[i].0[k]) - f64::from(points[j].0[k]));
            let loss =
                smoothing[(i, j)] * contract(&stress, &strain).abs() / step.map(|own| own * own).iter().sum::<f64>();
            losses.iter_mut().zip(all).for_each(|(own, &[a, b])| *own += loss * (-step[a] * step[b]).max(0.0));
        }
        losses
    }

    /// The work that smoothing the stress would lose. `radius` is 1, or what multiplies σ in its polynomial.
    fn loss(&self, smoothing: &Mat<f64>, strain: &[Tensor], radius: impl Fn(&Powers) -> f64) -> f64 {
        let radii = Vec::from_iter(self.pack.shape.points.iter().map(radius));
        let loss = |point: usize| {
            let terms = self.stress.iter().zip(&radii).map(|(own, radius)| own.map(|component| component * radius));
            let mean_radius: f64 = radii.iter().enumerate().map(|(other, own)| smoothing[(point, other)] * own).sum();
            let smooth = contract(&mixed(smoothing, point, terms), &strain[point]) / mean_radius;
            self.weights[point] * (contract(&self.stress[point], &strain[point]) - smooth)
        };
        (0..radii.len()).map(loss).sum::<f64>().abs()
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
        false => of_stress(problem, state, reduction, error >= FAR_OFF),
    };
    add_layers(problem, state, &mut scores);
    spread(problem.comm, problem.mesh, &mut scores);
    let [total] = problem.comm.sum([scores.iter().sum()]);
    scores.into_iter().map(|score| if total > 0.0 { score * error / total } else { 0.0 }).collect()
}

/// The part of the strain rate that smoothing removes, times the shear stress. That overrates a smooth flow, and the
/// work that smoothing loses misses a flow that is locked, so a bound takes their geometric mean. A cell's edges share
/// it by the square of the velocity's second differences along them, so cells become thin across a slip band.
fn of_velocity(problem: &Problem, state: &State) -> Vec<f64> {
    let softness = problem.space.element.softness();
    let plain = &smoothed(problem, 1.0);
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
        let score = oscillation * sample.shear();
        let loss = if softness == 0.0 { sample.loss(plain, &sample.strain, |_| 1.0) } else { score };
        ((score * loss).sqrt(), edges(problem.mesh.dim).iter().map(bend).collect())
    })
}

/// The work that smoothing the stress would lose. Half goes to the edges along which it is lost. Half goes to long
/// edges far from the flow, which builds fans and frees a cell whose stress is locked in one value.
///
/// Where a surface with no tensile strength is free, equilibrium alone puts the stress on the cone. Its multipliers there
/// have no bound and mean nothing, so they are left out. While the bound `is_far_off` they count at singular places.
/// # Collective
fn of_stress(problem: &Problem, state: &State, reduction: f64, is_far_off: bool) -> Vec<f64> {
    let (matrix, dim) = (&smoothed(problem, 1.0), problem.mesh.dim);
    let skips = |medium: &Medium| medium.yield_excess(&[0.0; 6]) == 0.0;
    let skips = Vec::from_iter(problem.media(reduction).iter().map(skips));
    let skips_any = problem.comm.any(skips.contains(&true));
    let surface = if skips_any { free_vertices(problem) } else { FxHashMap::default() };
    let singular = (skips_any && is_far_off).then(|| mesh::opposite_singularities(problem.comm, problem.mesh, NEEDLE));
    dealt(problem, state, |sample| {
        let (shape, Cell { corners, vertices, .. }) = (sample.pack.shape, sample.cell);
        let is_held = singular
            .as_ref()
            .is_some_and(|all| all[sample.index * edges(dim).len()..][..edges(dim).len()].contains(&true));
        let is_skipped = |at: &Powers| {
            skips[sample.pack.block()]
                && !is_held
                && corners_in(at.support()).all(|own| surface.contains_key(&vertices[own]))
        };
        let kept =
            sample.strain.iter().zip(&shape.points).map(|(&own, at)| if is_skipped(at) { [0.0; 6] } else { own });
        let strain = Vec::from_iter(kept);
        let far =
            |&[a, b]: &[usize; 2]| sample.flow_far_from([a, b], &strain) * distance(corners[a], corners[b]).powi(2);
        let [far, along] = [edges(dim).iter().map(far).collect(), sample.losses_by_edge(matrix, &strain)]
            .map(|weights| shares(weights.into_iter().map(|own| own * own)));
        let loss = sample.loss(matrix, &strain, |at| if shape.is_revolved() { at.radius(corners) } else { 1.0 });
        (loss, far.into_iter().zip(along).map(|(far, along)| far + along).collect())
    })
}

/// Those of the facets on which nothing acts but water.
/// # Collective
fn free_vertices(&Problem { comm, mesh, .. }: &Problem) -> FxHashMap<u64, Vec<()>> {
    let is_water = |role| matches!(role, Role::SeepageFace | Role::Head(_) | Role::Pond);
    let given = mesh.cells.iter().zip(mesh.outer_facets(comm)).flat_map(|(cell, outer)| {
        let facets = corners_in(outer).map(|opposite| whole_cell(mesh.dim) ^ 1 << opposite);
        let free = facets.filter(move |&facet| cell.roles_of(facet).all(is_water));
        free.flat_map(|facet| corners_in(facet).map(|own| (cell.vertices[own], ())))
    });
    at_vertices(comm, mesh, given)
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
        let total = all.iter().map(length).sum::<f64>().max(f64::MIN_POSITIVE);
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
        for (score, share) in own.iter_mut().zip(shares(lengths.iter().map(|length| length.powi(4)))) {
            *score = (1.0 - SPREAD) * *score + SPREAD * handed * share;
        }
    }
}

/// The cell with the highest score: how many times the mean that is, and its centroid.
/// # Collective
pub fn peak(comm: &Comm, mesh: &LocalMesh, scores: &[f64]) -> (f64, Point) {
    let by_cell = scores.chunks(edges(mesh.dim).len()).map(|own| own.iter().sum::<f64>());
    let higher = |a: (f64, Point), b: (f64, Point)| if b > a { b } else { a };
    let own = by_cell.zip(mesh.cells.iter().map(|cell| cell.centroid(mesh.dim))).fold(Default::default(), higher);
    let (score, place) = comm.all_gather(own).into_iter().fold(own, higher);
    let [total, cells] = comm.sum([scores.iter().sum(), mesh.cells.len() as f64]);
    (score * cells / total, place)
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
