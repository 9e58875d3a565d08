//! One quantity with its own mesh, from round to round.

use std::borrow::Cow;

use base::failure::Failure;
use job::Goal;
use linear::Work;
use mesh::{LocalMesh, Origin, edges};
use model::record::{CellTable, Faceting, Picture};
use model::{Model, rank_shares};
use tracing::debug;

use super::history::{History, Solved};
use super::question::{Body, Name, Quantity};
use super::shift::{self, Shift};
use super::stronger::{ShearWork, Stronger};
use super::surveys::{self, Collapse};
use super::{curves, scores};
use crate::fem::{View, balance_work};
use crate::solve::{
    Answer, Attempt, Canvas, Context, Halt, Loading, Locking, Missing, Problem, Proof, Rough, Sampled, Search, Signs,
    Sizes, State, Unfinished, prove_lower, prove_upper, reactions,
};

/// A cap that lets the cells grow by less has been reached.
const LEAST_GROWTH: f64 = 1.05;
/// A tiny mesh grows by up to so many cells, which leaves room for all those round an edge.
const LEAST_ADDED: u64 = 32;
/// Tetrahedra of stress meet only in faces, so as many unknowns take this share of a velocity's time.
const FILL_OF_STRESS: f64 = 0.45;

pub struct Track {
    pub history: History,
    pub mesh: LocalMesh,
    /// By cell and edge, once the mesh is solved.
    pub scores: Option<CellTable>,
    pub unfinished: Option<Unfinished>,
    /// Of the last solve. A checkpoint does not keep it.
    pub rough: Option<Rough>,
}

/// A bound, moved outwards for any curves, with what `verify` needs.
pub struct Bound {
    pub proof: Proof,
    pub mesh: LocalMesh,
    pub degree: usize,
    pub faceting: Faceting,
}

/// What a solve is asked for.
#[derive(Clone, Copy)]
pub struct Task {
    pub goal: Goal,
    pub tolerance: f64,
    /// About the relative error that the mesh has, beside which that of its faceting is weighed.
    pub error: f64,
    /// The best lower and upper bound so far.
    pub to_beat: [f64; 2],
    /// The search may end once it has passed this, which is then its value.
    pub enough: Option<f64>,
    /// The bound that would close the bracket.
    pub closing: Option<f64>,
    pub prepares_scout: bool,
    /// About the value, for a track that has none yet.
    pub guess: Option<f64>,
}

pub struct Found {
    pub value: Result<f64, Missing>,
    /// Present if it is the best so far.
    pub bound: Option<Bound>,
    pub picture: Option<Picture>,
    /// The next scout's body, if it was asked for and there is one.
    pub stronger: Option<Stronger>,
    /// The ancestors in which the mechanism flows.
    pub flowing: Vec<u64>,
    /// Of a mechanism in a body whose surveys were simplified.
    pub shift: Option<(Shift, Collapse)>,
}

impl Track {
    pub fn new(name: Name, order: usize, mesh: LocalMesh) -> Self {
        Self { history: History::new(name, order), mesh, scores: None, unfinished: None, rough: None }
    }

    fn model<'m>(&self, own: &'m Model) -> Cow<'m, Model> {
        self.history.stronger.as_ref().map_or(Cow::Borrowed(own), |stronger| Cow::Owned(stronger.model(own)))
    }

    /// The same mesh is then to be solved again, from the lower order's fields.
    pub fn raise_order(&mut self, order: usize) {
        (self.history.order, self.scores) = (order, None);
    }

    /// Makes the mesh ready for its element, and deals it evenly.
    /// # Collective
    pub fn prepare(&mut self, context: Context) -> Result<(), Failure> {
        let model = &*self.model(context.model);
        let context @ Context { comm, split, .. } = Context { model, ..context };
        let mut mesh = self.mesh.clone();
        if self.history.quantity != Quantity::Estimate {
            mesh = curves::straighten(context, mesh, self.history.quantity == Quantity::Lower)?;
        }
        let element = self.history.quantity.family(self.history.order).element(model.kind);
        let mesh = mesh::rebalance(comm, mesh, &rank_shares(comm.size(), split.subdomains))?;
        (self.mesh, self.scores) = (balance_work(comm, model, mesh, &*element, split)?, None);
        Ok(())
    }

    /// Splits the edges with the highest scores; false if the mesh cannot grow within `most_cells`.
    /// # Collective
    pub fn refine(&mut self, context: Context, growth: f64, most_cells: u64) -> Result<bool, Failure> {
        let comm = context.comm;
        let cells = comm.total(self.mesh.cells.len() as u64);
        let full = ((growth * cells as f64) as u64).max(cells + LEAST_ADDED);
        // A short round would pass for convergence in the estimate's extrapolation.
        let least = if self.history.quantity == Quantity::Estimate { full as f64 } else { LEAST_GROWTH * cells as f64 };
        let wanted = full.min(most_cells);
        let Some(scores) = self.scores.as_ref().filter(|_| wanted as f64 >= least) else {
            return Ok(false);
        };
        // A stress has many weak places at once, each of which scores little until the one before is mended.
        let is_stress = self.history.quantity == Quantity::Lower;
        let scores = if is_stress { scores.values.clone() } else { scores::significant(comm, &scores.values) };
        // At a singular place the field is alike at all scales, so a stress gains only from narrower angles.
        // A fan loses the square of its angles, so they follow the tolerance.
        let tolerance = self.history.solves.last().map_or(1.0, |solved| solved.tolerance);
        let narrowest = scores::NEEDLE * (tolerance / 8e-4).sqrt().min(1.0);
        let first = if is_stress {
            mesh::opposite_singularities(comm, &self.mesh, narrowest)
        } else {
            vec![false; scores.len()]
        };
        let mesh = mesh::split_by_score(comm, self.mesh.clone(), &scores, &first, wanted);
        let mut next = Self { history: self.history.clone(), mesh, scores: None, unfinished: None, rough: None };
        next.prepare(context)?;
        let has_grown = (cells + 1..=most_cells).contains(&comm.total(next.mesh.cells.len() as u64));
        if has_grown {
            *self = next;
        }
        Ok(has_grown)
    }

    /// Solves the mesh and scores its edges. `work` carries the counts and times from one problem to the next.
    /// # Collective
    pub fn solve(&mut self, context: Context, task: Task, work: &mut Work) -> Result<Found, Halt> {
        self.rough = None;
        let (model, materials) = (self.model(context.model), context.model.materials.len() as u32);
        let (Self { history, mesh, unfinished, .. }, context) = (&mut *self, Context { model: &model, ..context });
        if task.prepares_scout {
            mesh.cells.iter_mut().for_each(|cell| cell.ancestor = Some(cell.id));
        }
        let mut origins = Vec::from_iter(mesh.cells.iter_mut().map(|cell| cell.origin.take()));
        let mut problem = Problem::new(context, mesh, history.quantity.family(history.order))?;
        let loading = history.question.loading(&problem.space, task.goal);
        debug!("{:?} of order {}: {} unknowns", history.quantity, history.order, problem.space.unknowns);
        problem.solver.work = *work;
        // Under fixed loads, how far a mesh overrates a value depends on the mechanism, so that must be found.
        let is_preloaded = history.quantity != Quantity::Lower && loading.fixed_part(&problem).is_some();
        let enough = task.enough.filter(|_| !is_preloaded);
        let outcome = search(&mut problem, &loading, history, unfinished, &mut origins, Task { enough, ..task });
        *work = problem.solver.work;
        let Attempt { mut answer, state, rate, rough } = outcome?;
        let value = match (&answer, task.enough) {
            (Err(Missing::Unbounded), Some(enough)) => Ok(enough),
            _ => answer.as_ref().map(Answer::value).map_err(|&missing| missing),
        };

        let mut found = Found { value, bound: None, picture: None, stronger: None, flowing: Vec::new(), shift: None };
        let mut scores = scores::of_lengths(mesh);
        if let Some(state) = &state {
            let energy = (rate * loading.driver.unit(state.multiplier)).abs();
            let (faceting, of_curves) = match &answer {
                Ok(Answer::Bound(_)) => curves::allow_for(&problem, state, &loading.driving, energy),
                _ => (Some(Faceting::default()), vec![0.0; scores.len()]),
            };
            if let Some(departure) = context.departure.filter(|_| value.is_ok() && surveys::is_weighed(history.name()))
            {
                let collapse = Collapse::at(context.model, &loading, state.multiplier);
                let shift = shift::of_solution(&problem, state, departure, collapse.gravity, energy);
                debug!("the simplified surveys may change it by {:.1e}", shift.error);
                history.survey_error = (history.body == Body::Own).then_some(shift.error);
                found.shift = Some((shift, collapse));
            }
            if faceting.is_none() {
                (answer, found.value) = (Err(Missing::Interlocked), Err(Missing::Interlocked));
            }
            scores = scores::of_solution(&problem, state, loading.driver.reduction(state.multiplier), task.error);
            scores.iter_mut().zip(of_curves).for_each(|(score, of_curves)| *score += of_curves);
            if let (Ok(Answer::Bound(proof)), Some(faceting)) = (answer, faceting) {
                let degree = history.order - usize::from(history.quantity == Quantity::Lower);
                let proof = widened(proof, history.quantity, 1.0 + faceting.widening);
                let is_better = if history.quantity == Quantity::Lower {
                    proof.bound > task.to_beat[0]
                } else {
                    proof.bound < task.to_beat[1]
                };
                found.value = Ok(proof.bound);
                found.bound = is_better.then(|| Bound { proof, mesh: mesh.clone(), degree, faceting });
            }
            if context.comm.any(mesh.cells.iter().any(|cell| cell.ancestor.is_some())) {
                let (work, own) = (ShearWork::new(&problem, state), history.stronger.clone().unwrap_or_default());
                found.stronger = task.prepares_scout.then(|| own.after(&problem, &work, materials)).flatten();
                found.flowing = work.ancestors(&problem, task.tolerance);
            }
            if found.bound.is_some() || (history.quantity == Quantity::Estimate && history.name().is_shown()) {
                found.picture = Some(picture(&problem, &loading, history.quantity, state, &scores));
                history.reactions =
                    (history.quantity != Quantity::Upper).then(|| reactions(&mut problem, &loading, state));
                history.signs =
                    (history.quantity != Quantity::Lower).then(|| Signs::of(&problem, state, &state.displacement));
            }
            if let (Some(sizes), Ok(value @ f64::MIN_POSITIVE..)) =
                (&mut history.sizes, value.map(|own| loading.sense * own))
            {
                sizes.guess = value;
            }
        }
        let (cells, unknowns) = (context.comm.total(mesh.cells.len() as u64), problem.space.unknowns as f64);
        let fill = if history.quantity == Quantity::Lower && mesh.dim == 3 { FILL_OF_STRESS } else { 1.0 };
        let cost = fill * unknowns * problem.factorisation_cost();
        let preload = state.filter(|_| is_preloaded).map_or(0.0, |state| {
            let [fixed, driving] =
                [&loading.constant, &loading.driving].map(|load| problem.work(load, &state.displacement));
            (fixed / driving).max(0.0)
        });
        history.add(Solved { cells, cost, value: found.value.ok(), tolerance: task.tolerance, preload });
        history.missing = found.value.err().map(|missing| missing.to_string());
        drop(problem);
        mesh.cells.iter_mut().zip(origins).for_each(|(cell, origin)| cell.origin = origin);
        self.scores = Some(CellTable { ids: mesh.ids(), width: edges(mesh.dim).len(), values: scores });
        self.rough = rough;
        Ok(found)
    }
}

/// # Collective
fn search(
    problem: &mut Problem,
    loading: &Loading,
    history: &mut History,
    unfinished: &mut Option<Unfinished>,
    origins: &mut Vec<Option<Box<Origin>>>,
    Task { tolerance, enough, closing, guess, .. }: Task,
) -> Result<Attempt, Halt> {
    let guessed = |sizes: Sizes| Sizes { guess: guess.unwrap_or(sizes.guess), ..sizes };
    let sizes = history.sizes.map_or_else(|| loading.survey(problem).map(guessed), Ok)?;
    let locking = if history.quantity == Quantity::Upper { Locking::Charge } else { Locking::Ignore };
    history.sizes = Some(sizes);
    let sizes = enough.map_or(sizes, |enough| sizes.up_to(enough, tolerance));
    // A curved mesh's bound is widened afterwards, so it is not yet known whether it closes.
    let (keeps_iterate, closing) = (closing.is_some(), closing.filter(|_| !problem.mesh.is_curved(problem.comm)));
    let search =
        &mut Search { loading, sizes, tolerance, locking, closing, keeps_iterate, unfinished, origins: Some(origins) };
    match history.quantity {
        Quantity::Lower => prove_lower(problem, history.order - 1, search),
        Quantity::Upper => prove_upper(problem, search),
        Quantity::Estimate => Ok(Attempt::unproved(search.limit(problem)?)),
    }
}

/// The pressure that a mechanism is charged at grows with the load.
fn widened(proof: Proof, quantity: Quantity, times: f64) -> Proof {
    let bound =
        if (quantity == Quantity::Lower) == (proof.bound > 0.0) { proof.bound / times } else { proof.bound * times };
    Proof { bound, basis: proof.basis * if quantity == Quantity::Lower { 1.0 } else { times }, ..proof }
}

/// # Collective
fn picture(problem: &Problem, loading: &Loading, quantity: Quantity, state: &State, scores: &[f64]) -> Picture {
    let view = if quantity == Quantity::Lower { View::broken } else { View::joined };
    let canvas = Canvas::new(view(problem.comm, &problem.space, problem.mesh));
    let sampled = Sampled::rigid(problem, state, loading.driver.reduction(state.multiplier));
    if quantity == Quantity::Estimate {
        return canvas.whole(problem, &sampled, &state.displacement);
    }
    let total = problem.comm.sum([scores.iter().sum()])[0].max(f64::MIN_POSITIVE);
    let shares: Vec<f64> =
        scores.chunks(edges(problem.mesh.dim).len()).map(|own| own.iter().sum::<f64>() / total).collect();
    let (mechanism, longest) =
        (quantity == Quantity::Upper).then(|| canvas.mechanism(problem, &sampled, &state.displacement)).unzip();
    let mut fields = Vec::from_iter(mechanism.into_iter().flatten());
    fields.extend(canvas.stresses(problem, &sampled));
    fields.push(canvas.dealt(problem, "gap", &shares));
    fields.extend(canvas.of_ground(problem, &sampled, longest));
    canvas.picture(fields)
}
