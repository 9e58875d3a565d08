"""Collapse loads found without finite elements, to compare the solver with."""
