"""A stretch of the solution between events: its samples, and its values anywhere between them.

A window is integrated without regard to the output grid. Between samples it is interpolated where that is as accurate
as the integration, and otherwise that one interval is integrated again as a finer window.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acausal.solver import idas
from acausal.solver.idas import SAMPLES, IntegratorFailed
from acausal.solver.kernel import Kernel
from acausal.solver.schedule import Schedule

DEEPEST = 6
_STENCIL = np.arange(6)
_DENOMINATORS = np.array([np.prod([node - other for other in _STENCIL if other != node]) for node in _STENCIL])
_ROUGHNESS = 100.0
"""The fifth difference, in tolerances, up to which interpolation is trusted. Its error is under 2 % of that."""


@dataclass
class Course:
    """What a window is integrated with."""

    kernel: Kernel
    schedule: Schedule
    rtol: float
    nominal: np.ndarray
    held: np.ndarray
    weights: np.ndarray
    """For the audit's flows: the integrator keeps their errors, times these, below `rtol`."""

    def tolerance(self, values: np.ndarray) -> np.ndarray:
        """For each column of a window's values. The algebraic unknowns follow from the states, and have none."""
        kernel, solved = self.kernel, len(self.nominal)
        sizes = np.concatenate([self.nominal, 1 / self.weights])
        sizes[:solved] += np.abs(values[:, :solved] - kernel.centre).max(axis=0)
        sizes[solved:] += np.abs(values[:, solved:]).max(axis=0)
        sizes[len(kernel.dae.states) : solved] = np.inf
        return self.rtol * sizes


def divide(edges: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The pieces between `edges` that one window covers with samples about `step` apart, and the samples in each."""
    lengths = np.diff(edges)
    counts = np.maximum(np.round(lengths / step), 1)
    total = np.cumsum(counts)
    if total[-1] < SAMPLES:
        counts = np.maximum(counts, np.floor(lengths / lengths.sum() * (SAMPLES - len(counts))))
        counts[np.argmax(lengths)] -= max(counts.sum() - SAMPLES, 0)
        while counts.sum() < SAMPLES:
            counts[np.argmax(lengths / counts)] += 1
        return edges, counts.astype(int)
    last = int(np.searchsorted(total, SAMPLES))
    edges, surplus = edges[: last + 2].copy(), total[last] - SAMPLES
    if surplus:
        edges[-1] = edges[-2] + lengths[last] * (counts[last] - surplus) / counts[last]
    counts[last] -= surplus
    return edges, counts[: last + 1].astype(int)


class Window:
    """`values` has a row for each of `times`: states, algebraic unknowns, and flows integrated from the first."""

    def __init__(self, course: Course, edges: np.ndarray, counts: np.ndarray, depth: int = 0) -> None:
        self.course, self.depth = course, depth
        self._edges, self._counts = edges, counts
        self._firsts = np.cumsum(counts) - counts
        self._piece = piece = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(SAMPLES) - self._firsts[piece]) / counts[piece]
        self.times = np.append(edges[piece] + np.diff(edges)[piece] * share, edges[-1])
        self._middles = (edges[:-1] + edges[1:]) / 2
        self.values = np.zeros((SAMPLES + 1, len(course.nominal) + len(course.weights)))
        self._finer: dict[int, Window] = {}

    def integrate(self, solved: np.ndarray) -> Window:
        """Raises IntegratorFailed."""
        course, edges = self.course, self._edges
        kernel, tables = course.kernel, len(course.kernel.dae.tables)
        first, last = course.schedule.at(edges[:-1], self._middles), course.schedule.at(edges[1:], self._middles)
        controls = np.column_stack([edges[:-1], edges[1:], self._firsts, self._counts, first[:, :tables], last])
        x, z = np.split((solved - kernel.centre) / course.nominal, [len(kernel.dae.states)])
        parameters = np.concatenate([course.held, course.nominal, course.weights])
        rows = idas.integrate(idas.integrator(kernel, course.rtol), x, z, parameters, controls[self._piece])
        self.values[0, : solved.size] = solved
        self.values[1:, : solved.size] = kernel.centre + rows[:, : solved.size] * course.nominal
        self.values[1:, solved.size :] = rows[:, solved.size :] / course.weights
        return self

    def crawl(self, solved: np.ndarray) -> Window:
        """Implicit Euler steps, for points at which IDAS cannot start. Raises NoSolution."""
        course, kernel = self.course, self.course.kernel
        self.depth = DEEPEST
        self.values[0, : solved.size] = solved
        for sample, step in enumerate(np.diff(self.times)):
            point = self.points(self.times[sample + 1 : sample + 2], np.array([sample]), self.values[[sample]])[0]
            before = point[kernel.x].copy()
            if solved.size:
                lengths = np.full(before.size, step)
                kernel.solve(kernel.euler, point, kernel.solved, course.held, before, lengths, try_hard=True)
            flows = self.values[sample, solved.size :] + step * kernel.dynamics(point, course.held)[2]
            self.values[sample + 1] = np.concatenate([point[kernel.solved], flows])
        return self

    def points(self, times: np.ndarray, intervals: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The points for those values. At a knot, the interval says which side is meant."""
        tables = self.course.schedule.at(times, self._middles[self._piece[intervals]])
        return np.column_stack([times, values[:, : len(self.course.nominal)], tables])

    def at(self, times: np.ndarray) -> np.ndarray:
        resolution = self.course.schedule.resolution
        sample = np.maximum(np.searchsorted(self.times, times + resolution, side="right") - 1, 0)
        values = self.values[sample]
        between = (times - self.times[sample] > resolution) & (sample < SAMPLES)
        if between.any():
            smooth = between & self.is_smooth[np.minimum(sample, SAMPLES - 1)]
            values[smooth] = self.interpolate(times[smooth], sample[smooth])
            for interval in np.unique(sample[between & ~smooth]).tolist():
                inside = between & (sample == interval)
                values[inside] = self.finer(interval).at(times[inside])
                self._finer.pop(interval)  # or a long window of a large model would fill the memory
        return values

    def finer(self, interval: int) -> Window:
        if interval not in self._finer:
            window = Window(self.course, self.times[interval : interval + 2], np.array([SAMPLES]), self.depth + 1)
            solved, flows = np.split(self.values[interval], [len(self.course.nominal)])
            try:
                start = window.points(window.times[:1], np.array([0]), self.values[[interval]])[0]
                self.course.kernel.close_loops(start, self.course.held)
                window.integrate(start[self.course.kernel.solved])
            except IntegratorFailed:
                window.crawl(solved)
            window.values[:, solved.size :] += flows
            self._finer[interval] = window
        return self._finer[interval]

    @property
    def is_finest(self) -> bool:
        return self.depth >= DEEPEST or self.times[-1] - self.times[0] < 1e3 * self.course.schedule.resolution

    @cached_property
    def _stencils(self) -> np.ndarray:
        """For each interval, the first of the six samples that it is interpolated from."""
        first, count = self._firsts[self._piece], self._counts[self._piece]
        return np.maximum(np.minimum(np.arange(SAMPLES) - 2, first + count - 5), first)

    @cached_property
    def is_smooth(self) -> np.ndarray:
        """For each interval, whether to interpolate in it."""
        if self.is_finest:
            return np.ones(SAMPLES, dtype=bool)
        smooth = self._counts[self._piece] >= 5
        if smooth.any():
            fine = (np.abs(np.diff(self.values, 5, axis=0)) <= _ROUGHNESS * self.course.tolerance(self.values)).all(1)
            smooth[smooth] = fine[self._stencils[smooth]]
        return smooth

    def interpolate(self, times: np.ndarray, intervals: np.ndarray) -> np.ndarray:
        share = (times - self.times[intervals]) / (self.times[intervals + 1] - self.times[intervals])
        base = self.values[intervals]
        if self.is_finest:
            return base + share[:, None] * (self.values[intervals + 1] - base)
        first = self._stencils[intervals]
        distances = (share + intervals - first)[:, None] - _STENCIL
        distances[distances == 0] = 1e-100
        weights = distances.prod(axis=1, keepdims=True) / distances / _DENOMINATORS
        return base + sum(weights[:, [node]] * (self.values[first + node] - base) for node in _STENCIL)
