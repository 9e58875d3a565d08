//! Follows the path ψ(α): to its limit, or through the points that the job lists.

mod adaptive;
mod course;
mod crossing;
mod first_yield;
mod follow;
mod follower;
mod load_course;
mod progress;
mod proportional;
mod reduction_course;
mod scales;
mod stepper;
mod tactics;
mod trail;
mod walk;

pub use follow::{PathRequest, follow, least_of_mesh};
pub use progress::{PathEvent, Position, Progress, Snapshot};
