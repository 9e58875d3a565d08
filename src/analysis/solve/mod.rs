//! One discrete problem, and no files: minimise Ψ(ε(u)) subject to L(u) = α, after Haslinger, Repin and Sysala. The
//! multiplier ζ = ψ(α) rises to the limit load as α grows. `path` follows it, and `limit` goes to its end at once.

mod advice;
mod bounds;
mod driver;
mod fields;
mod halt;
mod interior;
mod layer_fields;
mod limit;
mod matrix;
mod member_forces;
mod newton;
mod path;
mod pins;
mod problem;
mod reactions;
mod repose;
mod root;
mod signs;
mod state;
mod stiffness;
mod system;
mod tables;
#[cfg(test)]
mod tests;

pub use advice::warn_if_concentrated;
pub use bounds::{Answer, Attempt, PER_LOAD, PER_RESIDUAL, Proof, Rough, prove_lower, prove_upper};
pub use driver::{LEAST_SAFETY, Loading, Sizes};
pub use fields::{Canvas, Sampled};
pub use halt::Halt;
pub use interior::{Locking, Scalars, Unfinished};
pub use limit::{Ending, Missing, Search};
pub use path::{PathEvent, PathRequest, Position, Progress, Snapshot, follow, least_of_mesh};
pub use pins::loaded_pin;
pub use problem::{Context, Problem};
pub use reactions::reactions;
pub use repose::{load_on_bare_sand, past_repose, spalling};
pub use root::largest_passing;
pub use signs::Signs;
pub use state::{Place, State};
pub use system::{Probe, System, Timing};
