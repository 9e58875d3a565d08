//! How the solved body stands to the surveyed one.

use base::digits::{percent, significant};
use mesh::survey::{Departure, Moved};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Simplification {
    /// In plan.
    pub points: usize,
    /// The furthest that any surface moved.
    pub distance: f64,
    /// The estimated share by which that changes the result. It is part of `mesh_error`.
    pub error: Option<f64>,
    pub surfaces: Vec<Moved>,
}

impl Simplification {
    pub fn of(departure: &Departure) -> Self {
        let surfaces = Vec::from_iter(departure.surfaces().map(|own| own.moved.clone()));
        let distance = surfaces.iter().map(|own| own.greatest).fold(0.0, f64::max);
        Self { points: departure.points, distance, error: None, surfaces }
    }

    pub fn sentence(&self) -> String {
        let length = |value: f64| significant(value, 2, f64::ceil);
        let moved = |own: &Moved| format!("{} by up to {} (rms {})", own.key, length(own.greatest), length(own.rms));
        let moved = Vec::from_iter(self.surfaces.iter().filter(|own| own.greatest > 0.0).map(moved));
        let start = format!("The surveys are simplified to {} points in plan, which moved", self.points);
        match self.error {
            _ if moved.is_empty() => format!("{start} no surface."),
            None => format!("{start} {}.", moved.join(", ")),
            Some(error) => {
                let effect = format!("That adds an estimated {} to the error.", percent(error.max(1e-5)));
                format!("{start} {}. {effect}", moved.join(", "))
            }
        }
    }
}
