"""Starting a compiled sweep, so that it can be interrupted."""

from collections.abc import Callable, Sequence
from typing import Any

from octlab import _interrupts
from octlab._checks import Array
from octlab.engine import _table, sweeps

# A sweep with fewer products of matrix entries than this ends before anyone would notice.
_SHORT_SWEEP = 2e8


def run(kernel: Callable[..., Any], products: float, *arguments: Any) -> Any:
    """The kernel's last argument is its `Work`."""
    _interrupts.check_cancellation()
    if products < _SHORT_SWEEP:
        return kernel(*arguments)
    return _interrupts.run_aside(lambda: kernel(*arguments), lambda: arguments[-1].stop.fill(1))


def forward(loads: Sequence[sweeps.Load], pulses: Array, update: sweeps.Update) -> int:
    """`sweeps.forward` for several systems under the same pulses."""
    first, table = loads[0], _table.empty(len(loads))
    for row, load in zip(table[1:], loads[1:], strict=True):
        sweeps.enlist(row, load)

    def kernel(*arguments: Any, _keep_alive: Any = loads) -> int:
        return sweeps.forward(*arguments)

    products = sum(load.products for load in loads)
    return run(kernel, products, first, table, pulses, update, first.work)
