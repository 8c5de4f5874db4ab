"""Choose how to integrate a run, from the model and its tables alone, so that the choice can be repeated."""

from __future__ import annotations

import numpy as np

from acausal.errors import ModelError, suggest
from acausal.solver.course import Method
from acausal.solver.exact import Exact
from acausal.solver.kernel import Kernel
from acausal.solver.schedule import Schedule
from acausal.solver.stepping import Stepping

NAMES = ("auto", "idas", "rosenbrock")
LONG_PIECE = 31
"""Samples in a piece where knots are few. A prime, so that they seldom keep step with a periodic signal."""
_SHORT_PIECE = 5
_MANY_KNOTS = 300
_MOST_SAMPLES = 20_000
_LOG_STEP = 2.0
"""s. Between knots this close, a thermal model needs few samples."""


def choose(kernel: Kernel, schedule: Schedule, start: float, stop: float, name: str, rtol: float) -> list[Method]:
    """The method to use, then one to fall back on.

    IDAS takes some fifteen steps to recover from a knot, and a one-step method one or two.
    """
    if name not in NAMES:
        raise ModelError(f"There is no method {name!r}. {suggest(str(name), NAMES)}")
    knots = schedule.knots_between(start, stop, len(schedule.knots))
    is_dense = len(knots) > _MANY_KNOTS
    is_log = is_dense and (len(knots) * LONG_PIECE > _MOST_SAMPLES or np.median(np.diff(knots)) <= _LOG_STEP)
    samples = _SHORT_PIECE if is_log else LONG_PIECE

    def method(name: str) -> Method:
        key = (name, samples, None if name == "exact" else rtol)
        if key not in kernel.cache:
            kernel.cache[key] = Exact(kernel, samples) if name == "exact" else Stepping(kernel, name, samples, rtol)
        return kernel.cache[key]

    if name != "auto":
        return [method(name)]
    if not is_dense:
        return [method("idas"), method("rosenbrock")]
    is_regular = len(np.unique(np.round(np.diff(knots), 9))) <= 30
    return [method("exact" if kernel.dae.is_linear and is_regular else "rosenbrock"), method("idas")]
