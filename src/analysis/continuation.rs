//! Follows the path ψ(α): to its limit, or through the points that the job lists.

use serde::{Deserialize, Serialize};

use super::elastic::{self, Scales};
use super::interior::{Outcome, Purpose};
use super::problem::{Control, Halt, Loading, Problem, State};
use super::stepper::{Stepper, gave_up};
use super::trail::Trail;
use crate::failure::Failure;
use crate::job::{Continuation as Plan, Goal, Job};
use crate::mesh::LocalMesh;
use crate::record::PathPoint;

/// A factor of safety below this may be reported as none at all.
pub const LEAST_SAFETY: f64 = 0.01;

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
    pub scales: Option<Scales>,
    work_origin: f64,
    pub(super) has_sought_proportional: bool,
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
    fn record(&mut self, continuation: &mut Continuation) -> Result<(), Failure>;
}

pub struct Continuation<'a, 'b> {
    pub stepper: Stepper<'a, 'b>,
    pub loading: Loading,
    pub tolerance: f64,
    pub progress: Progress,
    pub trail: Trail,
    /// The state at the limit, while the path to it is being filled in.
    pub end: Option<State>,
}

impl<'a, 'b> Continuation<'a, 'b> {
    pub fn new(problem: &'b mut Problem<'a>, mesh: &'b LocalMesh, loading: Loading, job: &Job) -> Self {
        let trail = Trail { state: problem.unloaded(), slope: problem.space.layout.zeros(), mechanism: None };
        let stepper = Stepper::new(problem, mesh, job.solver.method);
        Self { stepper, loading, tolerance: job.analysis.tolerance, progress: Progress::default(), trail, end: None }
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
        self.seek_proportional(&scales, None)?;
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
                journal.record(self)?;
            }
        } else if let Plan::Zetas(zetas) = plan {
            for &zeta in zetas.iter().filter(|&&zeta| zeta > last.zeta) {
                match self.carry(&scales, zeta)? {
                    Ending::Converged => journal.record(self)?,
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
            let loading = std::mem::replace(&mut self.loading, scaling);
            let ending = self.carry(&scales, 1.0);
            self.loading = loading;
            self.stepper.forget();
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

    /// False if the body fails even with strengths so large that its factor of safety would count as zero.
    /// Friction cannot grow past 90°, nor the strength in tension at all, so such bodies exist.
    fn has_capacity(&mut self, scales: &Scales) -> Result<bool, Halt> {
        let loading = Loading { reduction: LEAST_SAFETY, ..Loading::scaling(&self.loading.driving) };
        let (scales, mut trail) = (Scales { factor: 1.0, ..*scales }, self.trail.clone());
        trail.state = self.stepper.problem.unloaded();
        let (control, purpose) = (Control::Rate(scales.far_rate(&loading, 1.0)), Purpose::Limit([0.5, 2.0]));
        Ok(match self.stepper.interior_point(&loading, &scales, &mut trail, control, 1e-3, purpose)? {
            Outcome::Converged(error) => trail.state.factor * (1.0 + error) >= 1.0,
            outcome => outcome != Outcome::Vanishing,
        })
    }

    /// One interior-point solve so far along the path that the rest of it is within the tolerance.
    /// # Collective
    pub(super) fn find_limit(&mut self, scales: &Scales, trail: &mut Trail, tolerance: f64) -> Result<Ending, Halt> {
        let control = Control::Rate(scales.far_rate(&self.loading, scales.factor).max(2.0 * trail.state.alpha));
        let purpose = Purpose::Limit(scales.range);
        match self.stepper.interior_point(&self.loading, scales, trail, control, tolerance, purpose)? {
            // The limit lies between the iterate's factor and that plus the error.
            Outcome::Converged(error) => {
                self.progress.limit = Some(Limit { value: trail.state.factor * (1.0 + 0.3 * error), error });
                Ok(Ending::Converged)
            }
            Outcome::Unbounded => Ok(Ending::Unbounded),
            Outcome::Vanishing if !self.loading.reduces_strength() => Ok(Ending::NoCapacity),
            // A λ that dwindles proves nothing by itself.
            _ if self.loading.reduces_strength() && !self.has_capacity(scales)? => Ok(Ending::NoCapacity),
            _ => Err(gave_up("the interior-point iteration", trail)),
        }
    }
}
