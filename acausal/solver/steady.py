"""The state in which nothing changes, by implicit Euler steps that grow until they are Newton's method.

Unlike a plain Newton search, this keeps what a model conserves, such as the energy of an insulated body.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from acausal.errors import SimulationError, listing
from acausal.solver import failure
from acausal.solver.events import Instant
from acausal.solver.newton import NoSolution

_FIRST_STEP, _LONG_STEP, _LONGEST_STEP = 1e-2, 1e6, 1e12
_AT_REST = 1e-9


def come_to_rest(instant: Instant) -> None:
    """Time stands still meanwhile, and tallies keep their values."""
    kernel, point = instant.kernel, instant.point
    moves = np.array([not state.tally for state in kernel.dae.states], dtype=float)
    with suppress(NoSolution):  # the steps below may yet find one
        instant.settle()
    step, changes, flips = _FIRST_STEP, np.zeros(moves.size), np.zeros(len(kernel.dae.switches))
    for _ in range(200 if moves.any() else 0):
        before, held = point.copy(), instant.held.copy()
        try:
            kernel.solve(kernel.euler, point, kernel.solved, held, before[kernel.x], step * moves, try_hard=False)
            instant.settle()
        except NoSolution:
            point[:], instant.held[:] = before, held
            step /= 8
            if step < 1e-12:
                raise SimulationError(f"no steady state was found: {failure.too_fast(kernel, point, held)}") from None
            continue
        changes = np.abs(point - before)[kernel.x] / (kernel.nominal[: moves.size] + np.abs(point[kernel.x]))
        flips += instant.held[kernel.switches] != held[kernel.switches]
        if (instant.held != held).any():
            step = max(step / 4, _FIRST_STEP)
        elif step >= _LONG_STEP and changes.max() < _AT_REST:
            return
        else:
            step = min(10 * step, _LONGEST_STEP)
    if flips.max(initial=0) > 5:
        cycling = [str(kernel.dae.switches[number]) for number in np.flatnonzero(flips > 5)]
        raise SimulationError(f"there is no steady state: {listing(cycling, 3)} keeps switching.")
    if moves.any():
        drifting = [kernel.dae.states[number].name for number in np.flatnonzero(changes >= changes.max() / 10)]
        raise SimulationError(
            f"there is no steady state: {listing(drifting)} keeps changing. Something flows in with no way out; "
            "if the variable only adds something up, declare it with tally=True."
        )
