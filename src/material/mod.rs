//! The criteria: pointwise physics that knows no mesh and no MPI.
