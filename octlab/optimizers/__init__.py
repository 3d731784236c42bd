"""Optimisers that advance one iteration at a time."""

from octlab._warnings import OptimizationWarning
from octlab.optimizers._grape import Grape
from octlab.optimizers._krotov import Krotov
from octlab.optimizers._optimizer import Optimizer
from octlab.optimizers.history import History
from octlab.optimizers.stops import Stop

__all__ = ["Grape", "History", "Krotov", "OptimizationWarning", "Optimizer", "Stop"]
