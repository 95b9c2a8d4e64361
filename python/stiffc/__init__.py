r"""Compile and solve stiff differential equations.

    >>> import stiffc
    >>> model = stiffc.compile("par k = 2\nx' = -k*x\ninit x = 1")
    >>> run = model.solve(at=[0, 1], set={"k": 1})
    >>> run["x"].round(4)
    array([1.    , 0.3679])

`load` reads a model from a .ode or SBML file. A `Model` can `solve`, `sweep`, find a `steady` state
and `fit` data. `stiffc.fit` takes a PEtab problem. The manual is docs/python.md in stiffc's source.
"""

# Importing `typing` would take a third of the time to a first answer. So each file here sets
# TYPE_CHECKING itself, which type checkers understand just as well.

from . import _core
from ._fit import Fit, fit
from ._messages import Error, ModelError, ModelWarning, SolverError, UsageError
from ._model import Model, compile, load
from ._results import Run, Steady, Sweep

__version__: str = _core.VERSION

__all__ = [
    "Error",
    "Fit",
    "Model",
    "ModelError",
    "ModelWarning",
    "Run",
    "SolverError",
    "Steady",
    "Sweep",
    "UsageError",
    "compile",
    "fit",
    "load",
]

# Tracebacks and pickles should use the public names, and not those of the files behind them.
for _name in __all__:
    globals()[_name].__module__ = __name__
