"""One IDAS integrator that serves every window of a run.

It runs in a time of its own, in which the samples of a window are one unit apart. The true time, the tables and the
length of a sample are its controls, so it stops wherever they change, and at no other sample.
"""

from __future__ import annotations

import contextlib
import io

import casadi
import numpy as np

from acausal.solver.kernel import Kernel
from acausal.solver.numeric import call

SAMPLES = 31
"""Intervals in a window. A prime, so that samples seldom keep step with a periodic signal."""


class IntegratorFailed(Exception):
    pass


def integrator(kernel: Kernel, rtol: float) -> casadi.Function:
    key = ("idas", rtol)
    if key not in kernel.cache:
        options = {
            "reltol": rtol,
            "abstol": rtol,
            "quad_err_con": True,
            "suppress_algebraic": True,
            "linear_solver": "csparse",
            "max_step_size": 2.0,
            "max_num_steps": 2000,
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        grid = np.arange(1.0, SAMPLES + 1)
        kernel.cache[key] = casadi.integrator("window", "idas", _scaled_problem(kernel), 0.0, grid, options)
    return kernel.cache[key]


def _scaled_problem(kernel: Kernel) -> dict[str, casadi.SX]:
    dae, symbol = kernel.dae, casadi.SX.sym
    clock, x, z = symbol("clock"), symbol("x", len(dae.states)), symbol("z", len(dae.algebraics))
    start, end, first_sample, samples = (symbol(name) for name in ("start", "end", "first_sample", "samples"))
    first, last, slopes = (symbol(name, len(dae.tables)) for name in ("first", "last", "slopes"))
    held, nominal = kernel.symbols[1], symbol("nominal", len(kernel.unknowns))
    weights = symbol("weights", dae.dynamics.nnz_out(2))

    share = casadi.fmin(casadi.fmax((clock - first_sample) / samples, 0), 1)
    solved = casadi.DM(kernel.centre) + nominal * casadi.vertcat(x, z) if kernel.unknowns else nominal
    point = casadi.vertcat(start + (end - start) * share, solved, first + (last - first) * share, slopes)
    rates, loops, flows = dae.dynamics(point, held)
    step = (end - start) / samples
    return {
        "t": clock,
        "x": x if dae.states else symbol("idle"),  # IDAS needs a state
        "z": z,
        "p": casadi.vertcat(held, nominal, weights),
        "u": casadi.vertcat(start, end, first_sample, samples, first, last, slopes),
        "ode": step * rates / nominal[: len(dae.states), 0] if dae.states else casadi.SX(1, 1),
        "alg": loops,
        "quad": step * weights * flows,
    }


def integrate(
    function: casadi.Function, x: np.ndarray, z: np.ndarray, parameters: np.ndarray, controls: np.ndarray
) -> np.ndarray:
    """A row of states, algebraic unknowns and integrated flows for each sample, all in the integrator's scales."""
    results = [np.empty((SAMPLES, function.size1_out(number))) for number in range(3)]
    try:
        with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
            call(function, [x, z, parameters, controls], results)
    except (RuntimeError, SystemError) as error:
        if isinstance(error.__cause__, KeyboardInterrupt) or "KeyboardInterrupt" in str(error):
            raise KeyboardInterrupt from None
        raise IntegratorFailed(str(error)) from None
    rows = np.hstack([results[0][:, : x.size], *results[1:]])
    if not np.isfinite(rows).all():
        raise IntegratorFailed("not finite")
    return rows
