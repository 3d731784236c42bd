"""GRAPE: all intervals are updated at once, by L-BFGS."""

from octlab.landscape.landscape import SteeredLandscape
from octlab.optimizers._method import Method
from octlab.optimizers._optimizer import Optimizer
from octlab.optimizers.descent import Descent


class Grape(Optimizer):
    """L-BFGS on J_T, with the exact gradient of the stepwise pulses. J_T never rises.

    It takes `problem`, `states` and `weights` as `Krotov` does, and has no step size to choose.
    Near a minimum it usually needs far fewer iterations.

    Examples:
        >>> import octlab
        >>> opt = octlab.Grape(octlab.models.qubit(decay=0))
        >>> opt.run(50, goal=1e-6, progress=False).reason
        'goal'
    """

    def _method(self, landscape: SteeredLandscape) -> Method:
        return Descent(landscape)
