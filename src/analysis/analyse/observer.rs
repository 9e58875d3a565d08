//! How checkpoints, result files and a wish to stop reach an analysis that knows nothing of them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Instant;

use base::failure::Failure;
use mesh::LocalMesh;
use model::Model;
use model::record::{Picture, Summary};
use partition::Comm;

use crate::adapt::{Quantity, Rounds};
use crate::solve::{PathEvent, Probe, Problem};
use crate::stop::{Interrupt, StopReason};

/// A quantity that is now known better, with its fields.
pub type Improved = (Quantity, Option<Rc<Picture>>);

/// All ranks of the group get each call, and must give the same answer. A failure ends the analysis. `()` ignores all.
#[allow(unused_variables)]
pub trait Observer {
    /// Asked at each iteration. Once it gives a reason, it always must.
    fn stop(&mut self, comm: &Comm) -> Option<StopReason> {
        None
    }

    /// For the benchmarks, which time the linear systems of the job's own mesh.
    fn probe(&mut self, problem: &Problem) -> Option<Probe> {
        None
    }

    /// Nothing more can refuse the job. The model and the mesh have their water.
    fn set_up(&mut self, summary: &Summary, model: &Model, mesh: &LocalMesh) -> Result<(), Failure> {
        Ok(())
    }

    /// The solve on the job's own mesh has a new state that it can be taken up from.
    fn path(&mut self, event: &PathEvent) -> Result<(), Failure> {
        Ok(())
    }

    fn path_ended(&mut self, summary: &Summary) {}

    /// A solve of the rounds has ended, or a stop has cut it short.
    fn round(&mut self, model: &Model, rounds: &Rounds, improved: Option<Improved>) -> Result<(), Failure> {
        Ok(())
    }

    fn rounds_ended(&mut self, model: &Model, rounds: &Rounds) -> Result<(), Failure> {
        Ok(())
    }
}

impl Observer for () {}

/// The observer, shared between the iterations, which ask it whether to stop, and the stages, which tell it of results.
pub(super) struct SharedObserver<'a> {
    observer: RefCell<&'a mut dyn Observer>,
    /// What it has taken over the results.
    pub seconds: Cell<f64>,
}

impl<'a> SharedObserver<'a> {
    pub fn new(observer: &'a mut dyn Observer) -> Self {
        Self { observer: observer.into(), seconds: Cell::default() }
    }

    pub fn tell<T>(&self, call: impl FnOnce(&mut dyn Observer) -> T) -> T {
        let clock = Instant::now();
        let answer = call(*self.observer.borrow_mut());
        self.seconds.set(self.seconds.get() + clock.elapsed().as_secs_f64());
        answer
    }
}

impl Interrupt for SharedObserver<'_> {
    fn requested(&self, comm: &Comm) -> Option<StopReason> {
        self.observer.borrow_mut().stop(comm)
    }
}
