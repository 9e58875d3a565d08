//! What a field must allow for to count as a bound. `docs/verify.md` states the standard, and `verify` holds stored
//! fields to it with code of its own. Here each allowance is twice as strict, so that rounding cannot set them at odds.

const STRICTNESS: f64 = 2.0;
/// The standard's own margins, of a stress and of a mechanism.
pub const PER_RESIDUAL: f64 = 1000.0;
pub const PER_LOAD: f64 = 100.0;

/// Residuals are measured against the largest stress, but no more than this many times the largest load.
pub const STRESS_PER_LOAD: f64 = 1000.0;
/// A stress proves what it carries less this share, and this many times its largest relative residual,
pub const LEAST_ALLOWANCE: f64 = STRICTNESS * 1e-6;
pub const ALLOWANCE_PER_RESIDUAL: f64 = STRICTNESS * PER_RESIDUAL;
/// but nothing if that comes to more than this.
pub const GREATEST_ALLOWANCE: f64 = 0.01;

/// A mechanism's misses of the flow rule work against this many times the loads, and the strength of their cell.
pub const PRESSURE_MARGIN: f64 = STRICTNESS * PER_LOAD;
/// Covers the rounding of sums over the body.
pub const ROUNDING: f64 = 1e-8;
