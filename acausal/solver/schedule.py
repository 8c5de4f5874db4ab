"""The tables over time of one run, and the knots at which the integrator must stop."""

from __future__ import annotations

import numpy as np

from acausal.compiler.dae import Dae, TableData
from acausal.errors import ModelError


class Schedule:
    """Times closer than `resolution` count as one. At a jump, the later value holds."""

    def __init__(self, dae: Dae, series: dict[str, np.ndarray], resolution: float) -> None:
        self.resolution = resolution
        self._tables = [_Segments(table, series[table.times], series[table.values]) for table in dae.tables]
        knots = np.unique(np.concatenate([[-np.inf], *(table.knots for table in self._tables)]))
        self.knots = knots[1:][np.diff(knots) > resolution]

    def at(self, times: np.ndarray, within: np.ndarray | None = None) -> np.ndarray:
        """A row of values and slopes for each time, on the segments that hold the times `within`."""
        within = times + self.resolution if within is None else within
        count = len(self._tables)
        rows = np.empty((len(times), 2 * count))
        for number, table in enumerate(self._tables):
            rows[:, number], rows[:, count + number] = table.at(times, within)
        return rows

    def knots_between(self, start: float, end: float, most: int) -> np.ndarray:
        first, last = np.searchsorted(self.knots, [start + self.resolution, end - self.resolution], side="right")
        return self.knots[first : min(last, first + most)]


class _Segments:
    def __init__(self, table: TableData, times: np.ndarray, values: np.ndarray) -> None:
        if len(times) != len(values):
            raise ModelError(f"{table.times} has {len(times)} points, but {table.values} has {len(values)}.")
        steps = np.diff(times)
        if (steps < 0).any():
            at = int(np.argmax(steps < 0)) + 1
            raise ModelError(f"{table.times}[{at}] is {times[at]:g} s, after {times[at - 1]:g} s; time must not fall.")
        if table.hold:
            times, values = np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1]
        self._times, self._values = _without_straight_points(times, values)
        # Segment k ends at point k; the first and the last are level and without end.
        steps = np.diff(self._times)
        self._starts = np.append(self._times[0], self._times)
        self._lengths = np.concatenate([[1.0], np.where(steps > 0, steps, 1.0), [1.0]])
        self._first, self._last = np.append(self._values[0], self._values), np.append(self._values, self._values[-1])
        self.knots = self._times if np.ptp(values) else self._times[:0]

    def at(self, times: np.ndarray, within: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        segment = np.searchsorted(self._times, within, side="right")
        first, last, length = self._first[segment], self._last[segment], self._lengths[segment]
        share = np.minimum(np.maximum((times - self._starts[segment]) / length, 0.0), 1.0)
        return np.where(share == 1, last, first + (last - first) * share), (last - first) / length


def _without_straight_points(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same table without the points at which nothing changes."""
    new = np.append(True, (np.diff(times) != 0) | (np.diff(values) != 0))
    times, values = times[new], values[new]
    with np.errstate(divide="ignore"):
        slopes = np.diff(values) / np.diff(times)
    keep = np.ones(len(times), dtype=bool)
    keep[1:-1] = slopes[1:] != slopes[:-1]
    return times[keep], values[keep]
