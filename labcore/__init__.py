"""Finite-difference solvers for a course on partial differential equations."""
