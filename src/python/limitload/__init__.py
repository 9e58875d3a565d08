"""Collapse loads and factors of safety, between a lower and an upper bound.

This package runs the `limitload-mpi` program and reads what it writes.
"""

from limitload._program import JobError, solve
from limitload._result import Fields, Result

__all__ = ["Fields", "JobError", "Result", "solve"]
