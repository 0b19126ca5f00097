"""Finite-difference solvers for a course on partial differential equations.

The package has three parts: `numerics` (exported here), `notebook` and `reports`.
"""

import sys

from labcore.numerics import advection, analysis, burgers, diffusion, kdv, laplace, shallow_water
from labcore.numerics._ends import Gradient
from labcore.numerics._grid import Grid
from labcore.numerics._scheme import SchemeError
from labcore.numerics._solution import Solution
from labcore.numerics._stability import StabilityWarning

__all__ = [
    "Gradient",
    "Grid",
    "SchemeError",
    "Solution",
    "StabilityWarning",
    "advection",
    "analysis",
    "burgers",
    "diffusion",
    "kdv",
    "laplace",
    "shallow_water",
]

# So that `from labcore.advection import upwind` works as well as `advection.upwind`.
for _module in (advection, analysis, burgers, diffusion, kdv, laplace, shallow_water):
    sys.modules[_module.__name__.replace(".numerics", "")] = _module
