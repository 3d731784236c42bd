"""Quantum optimal control of open systems, one iteration at a time.

The public names are those listed here, and those in the `__all__` of the submodules listed here
and of `octlab.widgets` and `octlab.classroom`. Everything else may change.
"""

import importlib
from types import ModuleType

from octlab import analysis, models, penalties, shapes, theory, units
from octlab._version import __version__
from octlab.analysis import scan
from octlab.files.pulses.read_write import read_pulse, write_pulse
from octlab.files.runs.save_load import load, save, write_history
from octlab.landscape.landscape import Landscape
from octlab.optimizers import Grape, History, Krotov, OptimizationWarning, Optimizer, Stop
from octlab.problems import (
    Control,
    Drive,
    Ensemble,
    Formula,
    GateProblem,
    Problem,
    StateProblem,
    Verification,
)

__all__ = [
    "Control",
    "Drive",
    "Ensemble",
    "Formula",
    "GateProblem",
    "Grape",
    "History",
    "Krotov",
    "Landscape",
    "OptimizationWarning",
    "Optimizer",
    "Problem",
    "StateProblem",
    "Stop",
    "Verification",
    "__version__",
    "analysis",
    "load",
    "models",
    "penalties",
    "read_pulse",
    "save",
    "scan",
    "shapes",
    "theory",
    "units",
    "write_history",
    "write_pulse",
]


def __getattr__(name: str) -> ModuleType:
    # Imported on first use, because they load ipywidgets and bqplot.
    if name in ("widgets", "classroom"):
        return importlib.import_module(f"octlab.{name}")
    raise AttributeError(f"module 'octlab' has no attribute {name!r}")
