//! VTK's unstructured grids in XML, as text, base64 or raw bytes, with or without compression.

mod array;
mod cells;
mod compressor;
mod copies;
mod pieces;
mod stream;

pub use pieces::{is_marked, parse};
