"""The event loop: integrate a window, look for a crossing, settle the instant, and go on."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from acausal.errors import SimulationError
from acausal.solver import failure
from acausal.solver.course import Course, IntegratorFailed, Method
from acausal.solver.crossing import Crossing, first_crossing
from acausal.solver.events import ChatterWatch, Instant
from acausal.solver.methods import LONG_PIECE
from acausal.solver.newton import NoSolution
from acausal.solver.recorder import Recorder
from acausal.solver.schedule import Schedule
from acausal.solver.window import Window

_LONGEST_SAMPLE = 0.1236068 / LONG_PIECE
"""As a share of the run. It is no simple fraction, so that samples do not keep step with a periodic signal."""
_SHORTEST_PIECE = 3e-9
_MOST_PIECES, _MOST_VALUES = 128, 1_000_000
_AUDIT_SLACK = 100.0
"""The audit's energies may be this much less accurate than the states, relative to the largest of them."""
_LEAST_POWER = 100.0
"""W. In a model at rest, the audit must not chase rounding errors."""
_UNWATCHED = 1e-30


def settle(instant: Instant, crossed: np.ndarray | None = None, *, loops_only: bool = False) -> None:
    """Make the instant consistent and check it. Raises SimulationError."""
    kernel = instant.kernel
    try:
        if loops_only:
            kernel.close_loops(instant.point, instant.held)
            return
        instant.settle(crossed)
    except NoSolution as error:
        raise SimulationError(failure.unsolved(kernel, instant.point, instant.held, error)) from None
    instant.check_conditions()
    if cause := failure.undefined(kernel, instant.point, instant.held):
        raise SimulationError(cause)


class Run:
    def __init__(
        self,
        instant: Instant,
        schedule: Schedule,
        recorder: Recorder,
        methods: list[Method],
        stop: float,
        rtol: float,
        nominal: np.ndarray | None,
    ) -> None:
        self.instant, self.schedule, self.recorder, self._methods = instant, schedule, recorder, methods
        self.kernel, self.stop, self.rtol = instant.kernel, stop, rtol
        self.nominal = self.kernel.nominal if nominal is None else nominal
        self.span, self.began = stop - instant.time, time.perf_counter()
        self.flows = np.zeros(self.kernel.dae.dynamics.nnz_out(2))
        self.turnover = np.zeros(self.flows.size)
        """Of each supply, what passed in either direction."""
        self._peaks = np.zeros(self.nominal.size)
        self._stored_at_start = self.kernel.stored(instant.point, instant.held)[0]
        self._is_supply, self._is_energy = np.zeros((2, self.flows.size), dtype=bool)
        for account in self.kernel.dae.accounts:
            self._is_supply[account.supplied], self._is_energy[account.supplied] = True, account.quantity == "energy"
        self._power = _LEAST_POWER
        self._watched = ~self.kernel.dae.timed
        samples = methods[0].samples
        self._longest, self._shortest = _LONGEST_SAMPLE * samples * self.span, _SHORTEST_PIECE * self.span
        # A long first piece could keep step with a wave in a guard, and see none of its crossings.
        self._length = self._longest / (1 if self.kernel.dae.timed.all() else 512)
        """The longest that the next window's pieces may be."""
        self._most_pieces = min(_MOST_PIECES, 1 + _MOST_VALUES // (samples * (self.nominal.size + self.flows.size + 1)))
        self._failures: deque[float] = deque(maxlen=60)
        self._crawls = 0
        self._crossings = deque([-np.inf], maxlen=3)

    def complete(self, progress: Callable[[float], None] | None) -> None:
        """Raises SimulationError, without a time or a result."""
        instant, kernel = self.instant, self.kernel
        chatter = ChatterWatch(kernel, self.span)
        settle(instant)
        self._stored_at_start = kernel.stored(instant.point, instant.held)[0]
        settled = True
        while instant.time < self.stop:
            horizon = self._plan(settled)
            try:
                window = self._advance(horizon)
                crossing = first_crossing(window, settled=settled)
                end, values = crossing[:2] if crossing else (window.times[-1], window.values[-1])
                self.recorder.record(window, end)
            except NoSolution:
                self._shorten()
                continue
            settled = crossing is not None or end >= horizon - self.schedule.resolution
            self._move(window, end, values)
            self._arrive(crossing, settled)
            if crossing:
                self._crossings.append(end)
                chatter.note(end, crossing.switches, instant.events)
            if progress:
                progress(1 - (self.stop - end) / self.span)
        self.recorder.finish(instant)

    def change_in_store(self) -> np.ndarray:
        return self.kernel.stored(self.instant.point, self.instant.held)[0] - self._stored_at_start

    def better_nominal(self) -> np.ndarray | None:
        """Scales for a second run, if a state without a `nominal` stayed too small for the tolerance to see it."""
        guessed = np.array([unknown.nominal_is_guessed for unknown in self.kernel.unknowns], dtype=bool)
        small = guessed & (self._peaks < 1e-2 * self.nominal) & (self._peaks > 1e-8 * self.nominal)
        return np.where(small, self._peaks, self.nominal) if small[: len(self.kernel.dae.states)].any() else None

    def _arrive(self, crossing: Crossing | None, with_events: bool) -> None:
        settle(self.instant, crossing.switches if crossing else None, loops_only=not with_events)

    def _plan(self, settled: bool) -> float:
        """Choose the length of the pieces from the guards' own rates. Returns the next timed event, or the stop."""
        instant, timed = self.instant, self.kernel.dae.timed
        if settled:
            self._watched = instant.watched()
        margins, rates = instant.margins()
        closing = (rates < 0) & (margins > 0)
        with np.errstate(over="ignore", invalid="ignore"):
            waits = np.divide(margins, -rates, out=np.full(margins.size, np.inf), where=closing)
        expected = 1.5 * np.fmin.reduce(waits[self._watched], initial=np.inf)
        if not (self._failures and self._failures[-1] == instant.time):
            least, most = (self._length / 4, self._length * 8) if settled else (self._length * 1.5, self._length * 4)
            if self._crossings[-1] == instant.time:  # what has just switched may do so again at the same pace
                most = min(most, max(2 * (instant.time - self._crossings[0]), least))
            self._length = min(max(expected, least, self._shortest), most, self._longest)
        resolution = self.schedule.resolution
        due = instant.time + np.fmin.reduce(waits[timed], initial=np.inf) + resolution
        due = float(f"{due:.14g}")  # so that an event at 0.3 s is not listed at 0.30000000000000004 s
        return self.stop if due > self.stop - resolution else max(due, instant.time + resolution)

    def _advance(self, horizon: float) -> Window:
        instant, kernel = self.instant, self.kernel
        solved = instant.point[kernel.solved]
        powers = np.abs(kernel.dynamics(instant.point, instant.held)[2][self._is_energy])
        self._power = max(self._power, powers[np.isfinite(powers)].max(initial=0.0))
        while True:
            edges = self._edges(horizon)
            energy = _AUDIT_SLACK * self._power * max((edges[-1] - edges[0]) / (len(edges) - 1), self._shortest)
            weights = np.where(self._is_energy, 1 / energy, _UNWATCHED)
            held = instant.held.copy()
            for method in self._methods:
                course = Course(kernel, self.schedule, method, self.rtol, self.nominal, held, self._watched, weights)
                with suppress(IntegratorFailed):
                    window = Window.integrate(course, edges, solved)
                    self._crawls = 0
                    return window
            if self._crawls or self._length <= self._shortest:
                return self._crawl(course, edges, solved)
            self._length = min(self._length, edges[1] - edges[0])
            self._shorten()

    def _edges(self, horizon: float) -> np.ndarray:
        """The knots ahead, for as long as they are close together; or else one piece as long as is allowed."""
        now, most = self.instant.time, self._most_pieces
        edges = np.concatenate([[now], self.schedule.knots_between(now, horizon, most), [horizon]])[: most + 1]
        (too_long,) = np.nonzero(edges[1:] - edges[:-1] > 1.1 * self._length)
        if too_long.size and too_long[0] == 0:
            return np.array([now, now + self._length])
        return edges[: too_long[0] + 1] if too_long.size else edges

    def _crawl(self, course: Course, edges: np.ndarray, solved: np.ndarray) -> Window:
        self._crawls += 1
        if self._crawls > 300:
            raise self._stuck()
        window = Window.crawl(course, edges, solved)
        errors = np.abs(np.diff(window.values[1:], 2, axis=0)) / course.tolerance(window.values)
        if (errors[:, : solved.size] > 10).any() or not np.isfinite(window.values).all():
            raise NoSolution(solved, 0)
        return window

    def _shorten(self) -> None:
        self._failures.append(self.instant.time)
        is_stalled = len(self._failures) == self._failures.maxlen and np.ptp(self._failures) < 1e-3 * self.span
        if is_stalled or self._length <= self._shortest:
            raise self._stuck()
        self._length = max(self._length / 8, self._shortest)

    def _stuck(self) -> SimulationError:
        instant = self.instant
        return SimulationError(failure.stuck(self.kernel, self.schedule, instant.point, instant.held, self.span))

    def _move(self, window: Window, end: float, values: np.ndarray) -> None:
        kernel, point, size = self.kernel, self.instant.point, self.nominal.size
        reached = window.values[: window.times.searchsorted(end, side="right")]
        self._peaks = np.maximum(self._peaks, np.abs(reached[:, :size]).max(axis=0))
        supplied = np.concatenate([reached[:, size:][:, self._is_supply], values[None, size:][:, self._is_supply]])
        self.turnover[self._is_supply] += np.abs(supplied[1:] - supplied[:-1]).sum(axis=0)
        if (frozen := (values[:size] < 0) & (kernel.centre > 0)).any():
            name = kernel.unknowns[frozen.argmax()].name
            self.instant.warnings.setdefault(-1, f"By t = {end:.6g} s, {name} is below absolute zero.")
        self.flows += values[size:]
        if end > point[0]:
            self._power = max(self._power, np.abs(values[size:][self._is_energy]).max(initial=0.0) / (end - point[0]))
        point[0] = self.stop if end > self.stop - self.schedule.resolution else end
        point[kernel.solved] = values[:size]
        point[kernel.tables] = self.schedule.at(point[:1])[0]
