"""What was measured in one experiment, and how far a run is from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from acausal.compiler.values import to_si
from acausal.errors import ModelError
from acausal.model import Initial, Model


@dataclass(frozen=True, eq=False)
class Measurement:
    """`values` holds, by a variable's path, a reading for each `time`; NaN where there is none.

    `parameters`, `initial` and `start` set up the run that repeats the experiment, as in `Model.simulate`. `noise` is
    the standard deviation of a signal's error, by path. `weight` multiplies the experiment's sum of squares.
    """

    time: Any
    values: Mapping[str, Any]
    _: KW_ONLY
    parameters: Mapping[str, Any] = field(default_factory=dict)
    initial: Initial = None
    start: float | None = None
    noise: Mapping[str, Any] = field(default_factory=dict)
    weight: float = 1.0
    name: str = ""


class Errors(NamedTuple):
    """Of a run against readings, in their unit. `r2` is NaN if the readings do not vary."""

    rmse: float
    mae: float
    largest: float
    r2: float


def errors(simulated: Any, measured: Any) -> Errors:
    """Readings that are NaN are left out."""
    measured = np.asarray(measured, dtype=float)
    known = np.isfinite(measured)
    if not known.any():
        raise ModelError("There is no reading to compare with.")
    misses, variance = np.abs(np.asarray(simulated)[known] - measured[known]), measured[known].var()
    square = float(np.mean(misses**2))
    return Errors(square**0.5, float(misses.mean()), float(misses.max()), 1 - square / variance if variance else np.nan)


def in_si(model: Model, measurement: Measurement, number: int) -> Measurement:
    """The same, checked, with arrays in SI units."""
    if not isinstance(measurement, Measurement):
        raise ModelError(
            f"Measurement {number} is a {type(measurement).__name__}; make it as Measurement(time, values)."
        )
    name = measurement.name or f"measurement {number}"
    time = np.asarray(to_si(measurement.time, "s", name=f"The time of {name}"))
    if time.ndim != 1 or not time.size or not np.isfinite(time).all() or (np.diff(time) < 0).any():
        raise ModelError(f"The time of {name} must be a list of numbers that do not fall.")
    values, noise = {}, {}
    for path in measurement.values:
        unit, label = model.unit(path), f"{path} in {name}"
        values[path] = readings = np.asarray(to_si(measurement.values[path], unit, name=label))
        if readings.shape != time.shape:
            raise ModelError(f"{label} has {readings.size} readings for {time.size} times.")
        if unit == "K" and (readings < 150).any() and not (readings >= 150).any():
            raise ModelError(f'{label} is below 150 K throughout. For degrees Celsius give (readings, "degC").')
        if path in measurement.noise:
            noise[path] = to_si(
                measurement.noise[path], "delta_K" if unit == "K" else unit, name=f"The noise of {label}"
            )
            if not noise[path] > 0:
                raise ModelError(f"The noise of {label} must be above 0.")
    if stray := [path for path in measurement.noise if path not in values]:
        raise ModelError(f"{name} gives the noise of {stray[0]}, but has no readings of it.")
    if not any(np.isfinite(readings).any() for readings in values.values()):
        raise ModelError(f"{name} has no readings.")
    if not measurement.weight > 0:
        raise ModelError(f"The weight of {name} must be above 0.")
    start = min(time[0], 0.0) if measurement.start is None else to_si(measurement.start, "s", name="start")
    own = {"parameters": dict(measurement.parameters), "initial": measurement.initial, "weight": measurement.weight}
    return Measurement(time, values, start=start, noise=noise, name=name, **own)  # type: ignore[arg-type]
