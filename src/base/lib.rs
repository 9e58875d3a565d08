//! What every other crate may use: tensors, lanes, number formats, text, errors and doubts.

pub mod digits;
pub mod doubt;
pub mod failure;
pub mod lanes;
pub mod phase;
pub mod tensor;
pub mod testing;
pub mod text;
pub mod warnings;
