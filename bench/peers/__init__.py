"""Other programs, run on the same work as limitload-mpi."""
