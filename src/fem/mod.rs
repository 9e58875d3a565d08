//! Elements, supports and loads: the strain operator B, the quadrature weights, and the load L.

mod balance;
mod discretisation;
mod element;
mod geometry;
mod kernels;
mod loads;
mod subdomains;
mod supports;

pub use balance::balance_work;
pub use discretisation::{Discretisation, MOST_POINTS};
pub use element::{Element, Family};
pub use kernels::{LaneTangent, LaneTensor, StiffnessScratch};
