"""Find the first instant in a window at which a switch must change.

A switch's margin is its distance from changing: positive while it is right as it stands.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from acausal.solver.idas import SAMPLES
from acausal.solver.window import Window

BAND = 1e-10
"""How far, relative to the sides of its comparison, a switch must be passed to turn on. Rounding then never does it."""
_DIP_DEPTH = 3
_INTERVALS = np.tile(np.arange(SAMPLES), 2)
_ENDS = np.concatenate([np.arange(SAMPLES), np.arange(SAMPLES) + 1])
_INSIDE = np.linspace(0, 1, 9)[1:-1, None, None]


class Crossing(NamedTuple):
    time: float
    values: np.ndarray
    switches: np.ndarray
    """Which of them change. If none does, a variable has become undefined, or a table has jumped."""


def margins(larger: np.ndarray, smaller: np.ndarray, is_on: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        band = BAND * np.minimum(np.abs(larger) + np.abs(smaller), 1e300) + 1e-300
        margin = np.where(is_on, larger - smaller, band - (larger - smaller))
    return np.where(np.isnan(margin), np.inf, margin)  # undefined in a branch that is not in use


@np.errstate(invalid="ignore", over="ignore")
def first_crossing(window: Window, *, settled: bool) -> Crossing | None:
    """If the switches were `settled` at the window's start, they are taken to be right there."""
    course, kernel = window.course, window.course.kernel
    watched, is_on = ~kernel.dae.timed, course.held[kernel.switches] > 0
    points = window.points(window.times[_ENDS], _INTERVALS, window.values[_ENDS])
    if kernel.guards_need_loops:
        kernel.close_loops(points, course.held)
    steps = np.maximum(np.diff(window.times), 1e-300)[:, None]
    z_rates = (points[SAMPLES:, kernel.z] - points[:SAMPLES, kernel.z]) / steps
    larger, smaller, at_risk, rates = kernel.moving_guards(np.hstack([points, z_rates[_INTERVALS]]), course.held)
    margin = np.where(watched, margins(larger, smaller, is_on), np.inf)
    crossed = (margin <= 0).any(axis=1) | ~np.isfinite(at_risk[:, 0])
    crossed[0] &= not settled
    dips = np.zeros(SAMPLES, dtype=bool)
    if window.depth < _DIP_DEPTH and not window.is_finest:
        noise = course.rtol * (np.abs(larger) + np.abs(smaller))[:SAMPLES] + 1e-12
        dips = _dips(margin, np.where(is_on, rates, -rates) * steps[_INTERVALS], noise)

    for interval in np.flatnonzero(crossed[:SAMPLES] | crossed[SAMPLES:] | dips).tolist():
        if crossed[interval]:
            return Crossing(window.times[interval], window.values[interval], margin[interval] <= 0)
        if not dips[interval] and window.is_smooth[interval]:
            return _locate(window, interval, margin[SAMPLES + interval] <= 0)
        if found := first_crossing(window.finer(interval), settled=True):
            return found
        if crossed[SAMPLES + interval]:
            return Crossing(window.times[interval + 1], window.values[interval + 1], margin[SAMPLES + interval] <= 0)
    return None


def _dips(margin: np.ndarray, change: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The intervals in which a cubic through both ends' margins and slopes sags, and so may hide two crossings."""
    first, last, leaving, arriving = margin[:SAMPLES], margin[SAMPLES:], change[:SAMPLES], change[SAMPLES:]
    s, rise = _INSIDE, last - first
    cubic = first + s * rise + s * (1 - s) * ((1 - s) * (leaving - rise) - s * (arriving - rise))
    sags = cubic.min(axis=0) < np.minimum(first, last) / 2 - noise
    wavers = (last <= 0) & (np.diff(cubic, axis=0).max(axis=0) > noise)
    return np.where(last > 0, sags, wavers).any(axis=1)


def _locate(window: Window, interval: int, candidates: np.ndarray) -> Crossing:
    """Narrow the interval, looking closest around the point where a straight line would cross."""
    course, kernel = window.course, window.course.kernel
    is_on = course.held[kernel.switches] > 0
    early, late = window.times[interval : interval + 2]
    found = Crossing(late, window.values[interval + 1], candidates)
    shares = np.linspace(0, 1, 9)
    for _ in range(40):
        times = np.minimum(early + (late - early) * shares, late)
        intervals = np.full(len(times), interval)
        values = window.interpolate(times, intervals)
        points = window.points(times, intervals, values)
        if kernel.guards_need_loops:
            kernel.close_loops(points, course.held)
        larger, smaller, at_risk = kernel.guards(points, course.held)
        margin = np.where(kernel.dae.timed, np.inf, margins(larger, smaller, is_on))
        crossed = (margin[1:] <= 0).any(axis=1) | ~np.isfinite(at_risk[1:, 0])
        if not crossed.any():
            break
        after = int(np.argmax(crossed)) + 1
        early, late, changing = times[after - 1], times[after], margin[after] <= 0
        found = Crossing(late, values[after], changing)
        if late - early <= course.schedule.resolution:
            break
        before, beyond = margin[after - 1, changing], margin[after, changing]
        guess = np.nan_to_num(np.min(before / (before - beyond + 1e-300), initial=1.0), nan=0.5)
        near = guess + np.array([-1e-2, -1e-4, -1e-7, 1e-7, 1e-4, 1e-2])
        shares = np.unique(np.clip(np.concatenate([near, np.linspace(0, 1, 5)]), 0, 1))
    return found
