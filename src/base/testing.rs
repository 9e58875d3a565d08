//! For the tests of other crates.

/// The warnings that `work` logs on this thread, one to a line.
pub fn warnings_of(work: impl FnOnce()) -> String {
    crate::warnings::collect(work).1.iter().map(|text| format!("warning: {text}\n")).collect()
}
