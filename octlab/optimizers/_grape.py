"""GRAPE: all intervals are updated at once, by L-BFGS."""

from octlab.landscape.landscape import SteeredLandscape
from octlab.optimizers._method import Method
from octlab.optimizers._optimizer import Optimizer
from octlab.optimizers.descent import Descent


class Grape(Optimizer):
    """L-BFGS on J_T, with the exact gradient of the stepwise pulses. J_T never rises.

    It has no step size to choose, and near a minimum it usually needs far fewer iterations than
    `Krotov`. It takes `states`, `weights` and `penalties` as that does, and any `problem`. With
    penalties, it is their sum with J_T that never rises.

    `functional` is a function `f(finals)` that replaces J_T. It gets the final states on the
    logical subspace as an array of shape (states, d, d), and returns a real number. It is
    differentiated numerically, and averaged over the members of an `Ensemble`.

    Examples:
        >>> import octlab
        >>> opt = octlab.Grape(octlab.models.qubit(decay=0))
        >>> opt.run(50, goal=1e-6, progress=False).reason
        'goal'
    """

    def _method(self, landscape: SteeredLandscape) -> Method:
        return Descent(landscape)
