//! The distributed linear solver.
