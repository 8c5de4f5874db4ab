"""Parameters that a search may change, and the unit cube in which it sees them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acausal.compiler.values import read_value, with_unit
from acausal.errors import ModelError
from acausal.model import Model


@dataclass(frozen=True)
class Free:
    """A parameter between two bounds. `start` is by default the model's own value, moved inside them.

    With a `spread`, a fit takes the start as prior knowledge with that standard deviation. A `factor` is the same for
    a positive number that is known only roughly: one standard deviation multiplies or divides the start by it.
    """

    lowest: Any
    highest: Any
    start: Any = None
    spread: Any = None
    factor: float | None = None


class Ranges:
    """A range wider than a factor of ten is searched in its logarithm. A table's column has one for each row."""

    def __init__(self, model: Model, parameters: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        self.units = {name: model.unit(name) for name in parameters}
        self._shapes = {name: np.shape(present[name]) for name in parameters}
        columns = [_read(model, name, given, present[name]) for name, given in parameters.items()]
        self.lowest, self.highest, self.prior, self.spread, is_factor = np.concatenate(columns, axis=1)
        self._is_factor = is_factor.astype(bool)
        self._is_wide = (self.lowest > 0) & (self.highest > 10 * self.lowest)
        self._first, self._width = self._warp(self.lowest), self._warp(self.highest) - self._warp(self.lowest)
        self.start = np.clip((self._warp(self.prior.clip(self.lowest)) - self._first) / self._width, 0, 1)

    def numbers(self, position: np.ndarray) -> np.ndarray:
        warped = self._first + self._width * position
        return np.exp(warped, where=self._is_wide, out=warped).clip(self.lowest, self.highest)

    def slopes(self, position: np.ndarray) -> np.ndarray:
        return self._width * np.where(self._is_wide, self.numbers(position), 1.0)

    def from_priors(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many standard deviations each number is from its prior, and the slope of that by the number."""
        numbers, rough = self.numbers(position), self._is_factor
        distances, slopes = numbers - self.prior, np.ones(numbers.size)
        distances[rough], slopes[rough] = np.log(numbers[rough] / self.prior[rough]), 1 / numbers[rough]
        return distances / self.spread, slopes / self.spread

    def named(self, numbers: np.ndarray) -> dict[str, Any]:
        parts = np.split(numbers, np.cumsum([np.prod(shape, dtype=int) for shape in self._shapes.values()])[:-1])
        return {
            name: part if shape else float(part[0])
            for (name, shape), part in zip(self._shapes.items(), parts, strict=True)
        }

    def values(self, position: np.ndarray) -> dict[str, Any]:
        return self.named(self.numbers(position))

    def _warp(self, numbers: np.ndarray) -> np.ndarray:
        return np.log(numbers, where=self._is_wide, out=numbers.astype(float))


def check_ranges(parameters: Any) -> None:
    if not isinstance(parameters, Mapping) or not parameters:
        raise ModelError('Give the parameters with their bounds, as in {"wall.conductance": (1, 100)}.')


def _read(model: Model, name: str, given: Any, present: Any) -> np.ndarray:
    """Rows of lower and upper bounds, starts, spreads, and whether the spread is of the logarithm."""
    if isinstance(given, list | tuple) and len(given) == 2:
        given = Free(*given)
    if not isinstance(given, Free):
        raise ModelError(f"{name} is given {given!r}; it needs bounds, as (lowest, highest) or Free(lowest, highest).")
    unit, dae = model.unit(name), model._kernel.dae
    declared = dae.constants[dae.constant_positions[name]] if name in dae.constant_positions else dae.series.get(name)

    def read(label: str, value: Any, unit: str | None, *bounds: Any) -> Any:
        return read_value(f"The {label} of {name}", value, unit, *bounds, series=isinstance(value, list | np.ndarray))

    limits = [declared.bounds] if declared else []
    lowest, highest = (
        read("lower bound", given.lowest, unit, *limits),
        read("upper bound", given.highest, unit, *limits),
    )
    start = present if given.start is None else read("start", given.start, unit)
    spread = np.inf if given.spread is None else read("spread", given.spread, "delta_K" if unit == "K" else unit)
    if given.factor is not None:
        if given.spread is not None or not (given.factor > 1 and np.all(lowest > 0) and np.all(start > 0)):
            raise ModelError(f"The factor of {name} must be above 1, with a lower bound above 0 and no spread.")
        spread = np.log(given.factor)
    try:
        parts = (lowest, highest, start, spread, given.factor is not None)
        rows = np.array([np.broadcast_to(row, np.shape(present) or 1) for row in parts])
    except ValueError:
        raise ModelError(f"{name} has {np.size(present)} values; its bounds and start need as many, or one.") from None
    if not (rows[0] < rows[1]).all():
        raise ModelError(f"The lower bound of {name}, {with_unit(rows[0].max(), unit)}, must be below the upper one.")
    if given.start is not None and ((rows[2] < rows[0]) | (rows[2] > rows[1])).any():
        raise ModelError(f"The start of {name} must lie between its bounds.")
    if not (rows[3] > 0).all():
        raise ModelError(f"The spread of {name} must be above 0.")
    return rows
