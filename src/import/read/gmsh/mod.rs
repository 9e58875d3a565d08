//! Gmsh's MSH 1 to 4.1, as text or binary.

mod element;
mod entities;
mod reader;
mod scanner;
mod sections;
mod version2;
mod version3;
mod version4;

pub use sections::parse;
