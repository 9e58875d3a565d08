//! The continuation of Haslinger, Repin and Sysala:
//!
//! ```text
//! for α rising:
//!     predict u by the secant                            predictor.rs
//!     minimise ∫ Ψ(ε(u)) − L₀(u) subject to L(u) = α     point.rs; the derivative of Ψ is the projection Σ
//!     record ψ(α) = ζ, the constraint's multiplier       continuation.rs
//! ```
//!
//! The path starts from the `elastic` solution. The αs are the job's list (`follow`), or lead `to_limit`.

mod continuation;
mod crossing;
mod elastic;
mod first_yield;
mod follow;
mod point;
mod predictor;
mod progress;
mod proportional;
mod to_limit;

pub use follow::{PathRequest, follow, least_of_mesh};
pub use progress::{PathEvent, Position, Progress, Snapshot};
