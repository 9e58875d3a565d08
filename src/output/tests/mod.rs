//! The checks that take a `Comm` hold on any number of ranks, and run here on one and under `mpirun`.

mod directory;
mod ranks;
mod report;
mod series;
mod stores;
mod support;
