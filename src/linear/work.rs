//! Counts and times of the solves.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::symbolic::Symbolic;

/// What the solver has done so far. Seconds and operations are this rank's.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Work {
    /// Of Newton's method and the interior-point iteration.
    pub iterations: u64,
    pub factorisations: u64,
    /// A direct solve counts as one.
    pub krylov: u64,
    pub krylov_max: u64,
    pub coarse_unknowns: usize,
    /// On all ranks.
    pub replaced_pivots: u64,
    pub flops: f64,
    pub assembly_seconds: f64,
    pub factorisation_seconds: f64,
    pub preconditioner_seconds: f64,
    pub solve_seconds: f64,
}

impl Work {
    /// A subdomain that was begun at `start`, and took so many seconds of `factoring` beside its assembly.
    pub(super) fn add_subdomain(&mut self, symbolic: &Symbolic, start: Instant, factoring: f64) {
        self.assembly_seconds += start.elapsed().as_secs_f64() - factoring;
        self.factorisation_seconds += factoring;
        self.flops += symbolic.flops();
    }

    /// With the counts of a stored run that had got further.
    pub fn with_counts_of(self, later: Self) -> Self {
        let Self { iterations, factorisations, krylov, krylov_max, coarse_unknowns, replaced_pivots, .. } = later;
        let carried = Self { iterations, factorisations, krylov, krylov_max, coarse_unknowns, replaced_pivots, ..self };
        if later.factorisations > self.factorisations { carried } else { self }
    }

    /// The counts alone, which carry over to a resumed run or another discretisation.
    pub fn counts(self) -> Self {
        let Self { iterations, factorisations, krylov, krylov_max, coarse_unknowns, replaced_pivots, .. } = self;
        Self { iterations, factorisations, krylov, krylov_max, coarse_unknowns, replaced_pivots, ..Self::default() }
    }
}
