//! Follows the path ψ(α): to its limit, or through the points that the job lists.

use serde::{Deserialize, Serialize};

use super::elastic::{self, Scales};
use super::interior::{Outcome, Purpose, knob};
use super::newton::Newton;
use super::problem::{Control, Halt, Loading, Problem, State};
use super::stepper::{Root, Stepper, Trail, gave_up};
use crate::failure::Failure;
use crate::job::{Continuation as Plan, Goal, Job, Method};
use crate::linear::add_scaled;
use crate::mesh::LocalMesh;
use crate::record::PathPoint;

/// ζ_prop is where ζ/α has lost this share of its elastic value.
const PROPORTIONAL_LOSS: f64 = 0.01;
/// The adaptive path goes for its limit after this many points, or once d ln ζ/d ln α is below `FLAT_PATH`.
const MOST_POINTS: usize = 12;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limit {
    pub value: f64,
    /// Relative, estimated.
    pub error: f64,
}

/// All that a run knows apart from its fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    pub path: Vec<PathPoint>,
    /// The size that controlled each point of an adaptive path: α, or in strength reduction a measure of flow.
    controls: Vec<f64>,
    pub scales: Option<Scales>,
    work_origin: f64,
    has_sought_proportional: bool,
    pub zeta_proportional: Option<f64>,
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Converged,
    Unbounded,
    /// The fixed loads alone exceed the capacity; the body carries this share of them.
    FixedLoadsCollapse(f64),
    /// The body carries no part of the load, or has no factor of safety above zero.
    NoCapacity,
    /// This ζ was asked for and lies past the limit.
    PastLimit(f64),
}

/// Gets each finished step.
pub trait Journal {
    /// Adds the trail's point to the path.
    /// # Collective
    fn record(&mut self, stepper: &Stepper, progress: &mut Progress, trail: &Trail) -> Result<(), Failure>;
}

pub struct Continuation<'a, 'b> {
    pub stepper: Stepper<'a, 'b>,
    pub loading: Loading,
    pub tolerance: f64,
    pub progress: Progress,
    pub trail: Trail,
}

impl<'a, 'b> Continuation<'a, 'b> {
    pub fn new(problem: &'b mut Problem<'a>, mesh: &'b LocalMesh, loading: Loading, job: &Job) -> Self {
        let trail = Trail { state: problem.unloaded(), slope: problem.space.layout.zeros() };
        let stepper = Stepper { problem, mesh, newton: Newton::default(), method: job.solver.method, unfinished: None };
        Self { stepper, loading, tolerance: job.analysis.tolerance, progress: Progress::default(), trail }
    }

    /// Starts, or goes on from where `progress` and `trail` stand.
    /// # Collective
    pub fn run(&mut self, plan: &Plan, journal: &mut dyn Journal) -> Result<Ending, Halt> {
        let scales = match self.progress.scales {
            Some(scales) => scales,
            None => match self.begin()? {
                Ok(scales) => *self.progress.scales.insert(scales),
                Err(ending) => return Ok(ending),
            },
        };
        self.loading.work_origin = self.progress.work_origin;
        if *plan == Plan::Adaptive {
            return self.follow_to_limit(&scales, journal);
        }
        self.seek_proportional(&scales)?;
        let last = self.progress.path.last().copied().unwrap_or_default();
        if let Plan::Alphas(alphas) = plan {
            for &alpha in alphas.iter().filter(|&&alpha| alpha > last.alpha) {
                if self.loading.reduces_strength() && alpha <= scales.compliance {
                    let advice = format!(
                        "α = {alpha} is below the loads' work on the elastic body; use values above {:.6e}",
                        scales.compliance
                    );
                    return Err(Failure::Run(advice).into());
                }
                self.stepper.reach(&self.loading, &scales, &mut self.trail, Control::Work(alpha), self.tolerance)?;
                self.trail.state.alpha = alpha;
                journal.record(&self.stepper, &mut self.progress, &self.trail)?;
            }
        } else if let Plan::Zetas(zetas) = plan {
            for &zeta in zetas.iter().filter(|&&zeta| zeta > last.zeta) {
                match self.carry(&scales, zeta)? {
                    Ending::Converged => journal.record(&self.stepper, &mut self.progress, &self.trail)?,
                    ending => return Ok(ending),
                }
            }
        }
        Ok(Ending::Converged)
    }

    /// Puts the trail at the start of the path: the equilibrium of the fixed loads, or in strength reduction
    /// the elastic state.
    fn begin(&mut self) -> Result<Result<Scales, Ending>, Halt> {
        let Stepper { problem, newton, .. } = &mut self.stepper;
        let unit = elastic::respond(problem, newton, &self.loading.driving)?;
        if self.loading.goal == Goal::StrengthReduction {
            let scales = elastic::reduction_scales(problem, &unit);
            self.trail = Trail::leaving(State { factor: scales.first_yield.unwrap_or(0.0), ..unit.clone() }, &unit);
            return Ok(Ok(scales));
        }
        let mut origin = problem.unloaded();
        if problem.largest_force(&self.loading.constant) > 0.0 {
            let fixed = elastic::respond(problem, newton, &self.loading.constant)?;
            let scales = elastic::load_scales(problem, &origin, &fixed);
            self.trail = Trail::leaving(origin, &fixed);
            let scaling = Loading::scaling(&self.loading.constant);
            let (loading, method) = (std::mem::replace(&mut self.loading, scaling), self.stepper.method);
            let ending = self.carry(&scales, 1.0);
            (self.loading, self.stepper.method) = (loading, method);
            self.stepper.newton = Newton::default();
            let limit = self.progress.limit.take();
            if !matches!(ending?, Ending::Converged) {
                return Ok(Err(Ending::FixedLoadsCollapse(limit.map_or(0.0, |limit| limit.value))));
            }
            origin = State { alpha: 0.0, factor: 0.0, ..self.trail.state.clone() };
            self.progress.work_origin = self.stepper.problem.work(&self.loading.driving, &origin.displacement);
        }
        let scales = elastic::load_scales(self.stepper.problem, &origin, &unit);
        self.trail = Trail::leaving(origin, &unit);
        Ok(Ok(scales))
    }

    /// Load control: moves the trail to this ζ if the body carries it. A solve that fails proves nothing, so
    /// collapse is decided by the limit, found as closely as it takes.
    fn carry(&mut self, scales: &Scales, zeta: f64) -> Result<Ending, Halt> {
        // Near the limit a small error in ζ is a large one in α.
        let (control, tolerance) = (Control::Factor(zeta), (1e-3 * self.tolerance).max(1e-9));
        if self.progress.limit.is_none()
            && let Some(state) =
                self.stepper.try_newton(&self.loading, scales, &self.trail, control, 1e-3 * tolerance)?
        {
            self.trail.advance(state);
            return Ok(Ending::Converged);
        }
        let mut wanted = self.tolerance;
        loop {
            match self.progress.limit {
                Some(limit) if zeta > limit.value * (1.0 + limit.error) => return Ok(Ending::PastLimit(zeta)),
                Some(limit) if zeta < limit.value * (1.0 - limit.error) => break,
                Some(limit) if limit.error < 1e-7 => {
                    return Err(Failure::Run(format!(
                        "ζ = {zeta} is too close to the limit, {}, to tell whether it is carried",
                        limit.value
                    ))
                    .into());
                }
                Some(limit) => wanted = 0.03 * limit.error,
                None => {}
            }
            match self.find_limit(scales, &mut self.trail.clone(), wanted)? {
                Ending::Converged => {}
                Ending::Unbounded => break,
                ending => return Ok(ending),
            }
        }
        self.stepper.reach(&self.loading, scales, &mut self.trail, control, tolerance.max(1e-6))?;
        Ok(Ending::Converged)
    }

    /// Finds ζ_prop, and returns the trail to it. Newton needs few new factors so close to the elastic state.
    fn seek_proportional(&mut self, scales: &Scales) -> Result<Option<Trail>, Halt> {
        let is_due = !self.progress.has_sought_proportional && !self.loading.reduces_strength();
        let Some(first_yield) = scales.first_yield.filter(|_| is_due) else { return Ok(None) };
        let (mut trail, method) = (self.trail.clone(), self.stepper.method);
        let first = (knob("PF", 1.8) * first_yield).max(1e-3 * scales.factor) * scales.compliance;
        let (mut root, mut found) = (Root::new(first.ln(), 0.7), None);
        while scales.range().map(|factor| (factor * scales.compliance).ln() < root.guess) == [true, false] {
            let (alpha, before) = (root.guess.exp(), trail.clone());
            self.stepper.reach(
                &self.loading,
                scales,
                &mut trail,
                Control::Work(alpha),
                0.1 * self.tolerance.clamp(1e-6, 1e-3),
            )?;
            let loss = 1.0 - trail.state.factor * scales.compliance / alpha;
            // The loss grows like a power of α.
            let step = root.improve((loss.max(1e-7) / PROPORTIONAL_LOSS).ln(), 4.0);
            if step <= 3.0 * self.tolerance.clamp(1e-5, 1e-3) {
                found = Some(trail);
                break;
            }
            if loss > 2.0 * PROPORTIONAL_LOSS {
                trail = before;
            }
        }
        self.stepper.method = method;
        self.progress.has_sought_proportional = true;
        self.progress.zeta_proportional =
            found.as_ref().map(|_| (1.0 - PROPORTIONAL_LOSS) * root.guess.exp() / scales.compliance);
        Ok(found)
    }

    fn record(&mut self, control: f64, journal: &mut dyn Journal) -> Result<(), Failure> {
        if self.progress.path.last().is_some_and(|last| last.alpha >= self.trail.state.alpha)
            && self.progress.limit.is_none()
        {
            return Ok(());
        }
        self.progress.controls.push(control);
        journal.record(&self.stepper, &mut self.progress, &self.trail)
    }

    fn follow_to_limit(&mut self, scales: &Scales, journal: &mut dyn Journal) -> Result<Ending, Halt> {
        let reduces = self.loading.reduces_strength();
        let Some(first_yield) = scales.first_yield else { return Ok(Ending::Unbounded) };
        if self.progress.path.is_empty() && first_yield > scales.range()[0] {
            if !reduces {
                self.stepper.reach_elastic(&mut self.trail, first_yield * scales.compliance, first_yield);
            }
            self.record(if reduces { 0.0 } else { self.trail.state.alpha }, journal)?;
        }
        if let Some(trail) = self.seek_proportional(scales)? {
            self.trail = trail;
            self.record(self.trail.state.alpha, journal)?;
        }
        let is_newton = self.stepper.method == Method::Newton;
        let mut size = self.progress.controls.last().copied().unwrap_or(0.0);
        while self.progress.limit.is_none_or(|limit| limit.error > self.tolerance) {
            let growth = self.next_growth();
            if !is_newton && (growth.is_none() || self.progress.limit.is_some()) {
                let mut trail = self.trail.clone();
                let ending = self.find_limit(scales, &mut trail, self.tolerance)?;
                if !matches!(ending, Ending::Converged) {
                    return Ok(ending);
                }
                self.trail = trail;
                self.record(self.trail.state.alpha, journal)?;
                break;
            }
            let first = if reduces { knob("SR0", 0.03) } else { 0.03 * scales.factor } * scales.compliance;
            size = if size > 0.0 { size * growth.unwrap_or(2.0) } else { first };
            let (control, tolerance) = match (reduces, is_newton) {
                (true, false) => (Control::Rate(size), self.tolerance),
                (true, true) => (Control::Work(scales.compliance + size), 0.05 * self.tolerance),
                (false, _) => (Control::Work(size), if is_newton { 0.05 } else { 1.0 } * self.tolerance),
            };
            if !is_newton && !reduces && self.trail.state.factor <= 0.0 && self.has_no_strength() {
                return self.find_limit(scales, &mut self.trail.clone(), self.tolerance);
            }
            self.stepper.reach(&self.loading, scales, &mut self.trail, control, tolerance)?;
            if is_newton {
                self.progress.limit = self.extrapolate(size);
            }
            self.record(size, journal)?;
            if self.trail.state.factor > scales.range()[1] {
                return Ok(Ending::Unbounded);
            }
        }
        Ok(Ending::Converged)
    }

    /// With no cohesion and no fixed load, a stress can be scaled at will: the limit is zero or infinite.
    fn has_no_strength(&self) -> bool {
        let problem = &self.stepper.problem;
        problem.laws(1.0).iter().all(|law| law.stress_scale() == 0.0)
            && problem.largest_force(&self.loading.constant) == 0.0
    }

    /// By how much the control grows next: little where the path bends. `None` once it is flat.
    fn next_growth(&self) -> Option<f64> {
        let points: Vec<_> =
            self.progress.controls.iter().zip(&self.progress.path).filter(|point| *point.0 > 0.0).collect();
        let mut slopes = points.windows(2).rev().map(|pair| {
            let run = (pair[1].0 / pair[0].0).ln();
            (run, (pair[1].1.zeta / pair[0].1.zeta).ln() / run)
        });
        let (last, before) = (slopes.next(), slopes.next());
        if points.len() >= MOST_POINTS
            || last.is_some_and(|(_, slope)| slope < knob("FLAT", 0.1)) && !self.loading.reduces_strength()
        {
            return None;
        }
        match (last, before) {
            (Some((_, slope)), _) if self.loading.reduces_strength() => {
                (slope > knob("SRFLAT", 0.02) || points.len() < 4).then_some(4.0)
            }
            _ if self.loading.reduces_strength() => Some(4.0),
            (Some((run, slope)), Some((_, earlier))) => {
                Some((run * (knob("BEND", 0.25) / (earlier - slope).max(1e-9)).clamp(0.7, 2.0)).clamp(0.1, 3.0).exp())
            }
            (Some((run, _)), None) => Some((knob("G1", 0.3) * run).clamp(0.15, 0.7).exp()),
            _ => Some(1.5),
        }
    }

    /// Newton's estimate of the limit, once the gains of three doublings, ending at `size`, fall geometrically.
    fn extrapolate(&self, size: f64) -> Option<Limit> {
        let ([.., a, b, c], [.., earliest, _, _]) = (&self.progress.path[..], &self.progress.controls[..]) else {
            return None;
        };
        let zeta = self.trail.state.factor;
        let gains =
            [b.zeta - a.zeta, c.zeta - b.zeta, zeta - c.zeta].map(|gain| gain.max(0.02 * self.tolerance * zeta));
        // The remainder falls like 1/α at best, and often more slowly.
        let ratio = if gains[2] <= 0.02 * self.tolerance * zeta {
            0.7
        } else {
            (gains[2] / gains[1]).max(gains[1] / gains[0]).max(0.7)
        };
        let error = gains[2].max(0.5 * gains[1]) * ratio / (1.0 - ratio) / zeta;
        (size > 7.9 * earliest && ratio < 0.9 && error <= 0.7 * self.tolerance)
            .then_some(Limit { value: zeta * (1.0 + 0.5 * error), error })
    }

    /// One interior-point solve so far along the path that the rest of it is within the tolerance.
    fn find_limit(&mut self, scales: &Scales, trail: &mut Trail, tolerance: f64) -> Result<Ending, Halt> {
        let knee = match self.loading.goal {
            Goal::LimitLoad => {
                (if trail.state.factor > 0.0 { trail.state.factor } else { scales.factor }) * scales.compliance
            }
            Goal::StrengthReduction => scales.compliance,
        };
        let control = Control::Rate((knee * knob("FAR", 3e4)).max(2.0 * trail.state.alpha));
        match self.stepper.interior_point(
            &self.loading,
            scales,
            trail,
            control,
            tolerance,
            Purpose::Limit(scales.range()),
        )? {
            // The limit lies between the iterate's factor and that plus the error.
            Outcome::Converged(error) => {
                self.progress.limit = Some(Limit { value: trail.state.factor * (1.0 + 0.3 * error), error });
                Ok(Ending::Converged)
            }
            Outcome::Unbounded => Ok(Ending::Unbounded),
            Outcome::Vanishing => Ok(Ending::NoCapacity),
            Outcome::Stalled => Err(gave_up("the interior-point iteration", trail)),
        }
    }
}

impl Stepper<'_, '_> {
    /// Moves the trail along its slope to a point where nothing has yielded yet.
    fn reach_elastic(&mut self, trail: &mut Trail, alpha: f64, factor: f64) {
        let (State { displacement, stress, .. }, laws) = (&mut trail.state, self.problem.laws(1.0));
        add_scaled(displacement, alpha, &trail.slope);
        self.problem
            .for_each_point(displacement, |place, strain| place.set(stress, &laws[place.material].stress(strain)));
        (trail.state.alpha, trail.state.factor) = (alpha, factor);
    }
}
