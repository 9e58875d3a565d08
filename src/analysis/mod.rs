//! The continuation.
