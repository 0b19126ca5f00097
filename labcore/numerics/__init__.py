"""Grids, solvers and analysis. Nothing here imports Matplotlib or widgets."""
