//! Semismooth Newton for min Ψ(ε(u)) − L₀(u) subject to L(u) = α, whose multiplier is ζ.
//!
//! With K the tangent (1 − ρ) DΣ + ρ C and r the unbalanced loads, K v = r and K w = L give
//! δζ = −L(v)/L(w) and δu = v + δζ w; the predictor has already met L(u) = α. A factorisation costs many
//! solves, so between two of them the last one, corrected by BFGS updates, stands in for K.

mod iteration;
mod points;
mod reduction;

pub use iteration::{Newton, Request, Unconverged};
