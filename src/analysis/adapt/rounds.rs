//! All that the rounds have found, and what any round is made of.

use std::time::Instant;

use base::digits::significant;
use base::failure::Failure;
use job::{Analysis, Goal, Member, Zone};
use linear::Work;
use mesh::{LocalMesh, Tips};
use model::record::{Estimate, Picture, Round};

use super::hull::cut_off_dead_zones;
use super::question::{Body, Name, Quantity, Question};
use super::stronger::strengthen;
use super::surveys;
use super::track::{Bound, Found, Task, Track};
use crate::solve::{Context, Halt};

/// A solve's tolerance is a share of the error that is left, but no less than one of the target.
const OF_ERROR: f64 = 0.03;
const OF_TARGET: f64 = 0.08;
/// Under half of the default gap, so that a mesh which is exact does not pass with a bracket of solver error.
const LOOSEST: f64 = 4e-3;
/// How often the edges at a tip are halved before the first round. A tip that stands still would never score.
const TIP_LEVELS: u32 = 2;
/// In degrees, the widest angle at a singular place: what a step in the load needs to be carried at all, and what a
/// mesh needs that will not be refined.
const FIRST_FAN: f64 = 50.0;
const FINAL_FAN: f64 = 10.0;

/// Values are those of the solver, so −ζ for a least load. Only `brackets` and `estimates` are as users read them.
#[derive(Default)]
pub struct Rounds {
    pub tracks: Vec<Track>,
    /// The job's best so far, whichever round gave them.
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    pub brackets: Vec<Round>,
    pub estimates: Vec<Estimate>,
    pub work: Work,
    /// If there are any, the rounds have ended because the surveys must be followed more closely there.
    pub zones: Vec<Zone>,
}

impl Rounds {
    pub fn bracket(&self, question: Question) -> [Option<f64>; 2] {
        match question {
            Question::Job => [&self.lower, &self.upper].map(|bound| Some(bound.as_ref()?.proof.bound)),
            _ => [Quantity::Lower, Quantity::Upper].map(|side| self.get(Name::own(question, side))?.history.best()),
        }
    }

    pub fn best_estimate(&self, question: Question) -> Option<f64> {
        self.get(Name::own(question, Quantity::Estimate))?.history.best()
    }

    pub fn get(&self, name: Name) -> Option<&Track> {
        self.tracks.iter().find(|track| track.history.name() == name)
    }

    pub(super) fn at(&self, name: Name) -> &Track {
        self.get(name).expect("a track is started before it is used")
    }

    pub(super) fn at_mut(&mut self, name: Name) -> &mut Track {
        self.tracks.iter_mut().find(|track| track.history.name() == name).expect("a track is started before it is used")
    }

    pub(super) fn remove(&mut self, name: Name) -> Option<Track> {
        self.tracks.extract_if(.., |track| track.history.name() == name).next()
    }
}

/// A solve has ended, or a stop has cut it short.
pub struct RoundEvent<'a> {
    pub rounds: &'a Rounds,
    /// The quantity that is now known better, with its fields.
    pub improved: Option<(Quantity, Option<Picture>)>,
}

/// The most cells that a mesh may have.
#[derive(Clone, Copy)]
pub enum Cap {
    OfJob(u64),
    OfMemory(u64),
}

pub struct Refiner<'a> {
    pub context: Context<'a>,
    pub analysis: Analysis,
    pub cap: Cap,
    /// How many zones the surveys have. `None` if they can get no more.
    pub zones: Option<usize>,
    /// The job's own mesh, with its cells on all ranks and its limit.
    pub mesh: &'a LocalMesh,
    pub cells: u64,
    pub mesh_limit: Option<f64>,
    pub rounds: Rounds,
    pub observer: &'a mut dyn FnMut(RoundEvent) -> Result<(), Failure>,
    /// When the last round ended.
    pub clock: Instant,
    /// The time that went into splitting and dealing meshes.
    pub mesh_seconds: f64,
}

impl Refiner<'_> {
    pub(super) fn order(&self, has_target: bool) -> usize {
        model::order_of_rounds(self.context.model.order, has_target)
    }

    /// A large mesh may be fine enough already, which two orders on it show.
    pub(super) fn first_order(&self, quantity: Quantity) -> usize {
        let is_large = self.cells >= model::CELLS_FOR_TWO_ORDERS;
        self.order(true) - usize::from(is_large && quantity == Quantity::Estimate)
    }

    pub(super) fn is_fine_enough(&self, gap: Option<f64>) -> bool {
        gap.is_some_and(|gap| model::is_fine_enough(self.mesh.dim, self.cells, gap))
    }

    pub(super) fn goal(&self, question: Question) -> Goal {
        match question {
            Question::Job => self.analysis.goal,
            Question::FixedLoads => Goal::LimitLoad,
            Question::LeastLoad => Goal::LeastLoad,
        }
    }

    pub(super) fn sense(&self, question: Question) -> f64 {
        self.goal(question).sense()
    }

    /// Starts a track from the job's mesh, unless the rounds have it.
    /// # Collective
    pub(super) fn start(&mut self, name: Name, order: usize) -> Result<(), Failure> {
        if self.rounds.get(name).is_some() {
            return Ok(());
        }
        if matches!(self.cap, Cap::OfMemory(most) if most < self.cells) {
            return Err(self.capped("before the first round"));
        }
        let (clock, has_gap) = (Instant::now(), self.analysis.gap.is_some());
        let (comm, mut mesh) = (self.context.comm, self.mesh.clone());
        if name.quantity == Quantity::Lower {
            mesh = cut_off_dead_zones(comm, self.context.model, mesh);
        }
        // Only a stress needs its corner cells split, and in 3D that adds many.
        if name.quantity == Quantity::Lower || (name.quantity == Quantity::Upper && (mesh.dim == 2 || !has_gap)) {
            mesh = mesh::add_fans(comm, mesh, if has_gap { FIRST_FAN } else { FINAL_FAN }.to_radians());
        }
        if self.analysis.has_target() {
            mesh = self.graded(name.quantity, mesh);
        }
        let mut track = Track::new(name, order, mesh);
        track.prepare(self.context)?;
        self.rounds.tracks.push(track);
        self.mesh_seconds += clock.elapsed().as_secs_f64();
        Ok(())
    }

    /// # Collective
    fn graded(&self, quantity: Quantity, mesh: LocalMesh) -> LocalMesh {
        // Where something pulls at a bar, as at an anchor, it may drag the ground at its ends along.
        let ground = &self.context.model.ground;
        let of_members = !ground.rigids.is_empty() || ground.members.iter().any(|own| !matches!(own, Member::Bar(_)));
        // Round a wall's toe a stress turns from passive to active, which takes small cells. On the boundary it takes fans.
        let (on_boundary, levels) = match quantity {
            Quantity::Lower => (false, u32::from(mesh.dim == 2)),
            _ => (true, TIP_LEVELS),
        };
        mesh::grade_towards_tips(self.context.comm, mesh, Tips { on_boundary, of_members }, levels)
    }

    /// False if the track's mesh cannot grow.
    /// # Collective
    pub(super) fn refine(&mut self, name: Name, growth: f64) -> Result<bool, Failure> {
        let (clock, Cap::OfJob(most) | Cap::OfMemory(most)) = (Instant::now(), self.cap);
        let has_grown = self.rounds.at_mut(name).refine(self.context, growth, most);
        self.mesh_seconds += clock.elapsed().as_secs_f64();
        has_grown
    }

    /// `known` says how far the rounds got.
    pub(super) fn capped(&self, known: &str) -> Failure {
        let own = self.mesh_limit.map_or(String::new(), |limit| {
            let limit = significant(limit, 5, f64::round);
            format!(". The job's own mesh gives {limit}, which is on the unsafe side; analysis.adapt = false asks for that alone")
        });
        Failure::Run(match self.cap {
            Cap::OfJob(_) => format!("analysis.max_cells was reached {known}; raise it and use --resume to go on{own}"),
            Cap::OfMemory(cells) => format!(
                "the memory holds no more than about {cells} cells, which was reached {known}; use --resume with more \
                 memory or nodes to go on, or start from a coarser mesh, which is refined only where that pays{own}"
            ),
        })
    }

    /// No finer than the error that is left calls for, since a later round will replace it.
    pub(super) fn tolerance(&self, error: f64, target: f64) -> f64 {
        (OF_ERROR * error).max(OF_TARGET * target).min(LOOSEST)
    }

    /// One that keeps no bound.
    pub(super) fn task(&self, tolerance: f64, error: f64) -> Task {
        let (goal, to_beat) = (self.analysis.goal, [f64::MAX, f64::MIN]);
        Task { goal, tolerance, error, to_beat, enough: None, closing: None, prepares_scout: false, guess: None }
    }

    /// # Collective
    pub(super) fn solve(&mut self, name: Name, task: Task) -> Result<Found, Halt> {
        // The loads alone tell a factor of safety only roughly, and one that starts far too low crawls.
        let guess = self.mesh_limit.filter(|_| self.goal(name.question).reduces_strength());
        let (mut work, task) = (self.rounds.work, Task { guess, ..task });
        let mut found = self.rounds.at_mut(name).solve(self.context, task, &mut work);
        self.rounds.work = work;
        match &mut found {
            Ok(found) => self.prepare_scout(name, task, found),
            Err(Halt::Interrupted(_)) => self.report(None)?,
            _ => {}
        }
        if let Ok(Found { value: Ok(value), shift: Some(shift), .. }) = found {
            surveys::judge(self, name, value, shift)?;
        }
        found
    }

    /// The next scout starts from the first mesh, strengthened wherever a round of this track has flowed.
    /// # Collective
    fn prepare_scout(&mut self, name: Name, task: Task, found: &mut Found) {
        let next = Name { body: Body::NextScout, ..name };
        if task.prepares_scout {
            self.rounds.at_mut(name).history.scouts = Some(0);
            self.rounds.remove(next);
            if let Some(stronger) = found.stronger.take() {
                let mut track = Track::new(next, self.order(true), self.rounds.at(name).mesh.clone());
                track.history.stronger = Some(stronger);
                track.mesh.cells.iter_mut().for_each(|cell| cell.origin = None);
                self.rounds.tracks.push(track);
            }
        }
        if self.rounds.get(next).is_some() {
            let materials = self.context.model.materials.len() as u32;
            strengthen(self.context.comm, &mut self.rounds.at_mut(next).mesh, &found.flowing, materials);
        }
    }

    /// The seconds since the last call.
    pub(super) fn lap(&mut self) -> f64 {
        std::mem::replace(&mut self.clock, Instant::now()).elapsed().as_secs_f64()
    }

    /// # Collective
    pub(super) fn report(&mut self, improved: Option<(Quantity, Option<Picture>)>) -> Result<(), Failure> {
        (self.observer)(RoundEvent { rounds: &self.rounds, improved })
    }
}
