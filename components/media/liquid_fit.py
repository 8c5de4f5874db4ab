"""Polynomials in temperature for a liquid's properties, and how they are fitted to CoolProp."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from acausal.math import clip
from acausal.typing import Value
from components.media.cache import cached

ZERO_CELSIUS = 273.15

Samples = Callable[[np.ndarray], np.ndarray]
"""From temperatures to one row for each of `_DEGREES`."""

_DEGREES = {"density": 4, "specific_heat": 4, "conductivity": 3, "log_viscosity": 7}
_METHOD = 1  # raise it when a change here or in a liquid's source alters the coefficients
_PRESSURE = 5e5  # keeps water liquid up to 150 degC


@dataclass(frozen=True)
class LiquidFit:
    """Coefficients of rising powers of `reduced(T)`. Viscosity is in mPa s under its logarithm."""

    T_min: float
    T_max: float
    density: Sequence[float]
    specific_heat: Sequence[float]
    conductivity: Sequence[float]
    log_viscosity: Sequence[float]

    def reduced(self, T: Value) -> Value:
        """Hundreds of degrees Celsius, held within the range so that a solver's trial values do no harm."""
        return 0.01 * (clip(T, self.T_min, self.T_max) - ZERO_CELSIUS)


def polynomial(coefficients: Sequence[float], x: Value) -> Value:
    result = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        result = result * x + coefficient
    return result


def fit_liquid(
    name: str, source: Callable[[], tuple[Samples, float, float]], T_min: float | None, T_max: float
) -> LiquidFit:
    """`source` gives the data and the range that they cover. With `T_min` None the fit starts where they do."""

    def fit() -> dict[str, Any]:
        samples, first, last = source()
        lowest = first if T_min is None else T_min
        # Points that crowd towards the ends keep the largest error near its least.
        T = lowest + (T_max - lowest) * (1 - np.cos(np.linspace(0, np.pi, 80))) / 2
        rows = zip(_DEGREES.items(), _continued(samples, T, first, last), strict=True)
        x = 0.01 * (T - ZERO_CELSIUS)
        series = {key: np.polynomial.polynomial.polyfit(x, row, degree).tolist() for (key, degree), row in rows}
        return {"T_min": lowest, "T_max": T_max, **series}

    return LiquidFit(**cached(name, [T_min, T_max, _DEGREES, _METHOD], fit))


def coolprop_samples(fluid: str, T: np.ndarray) -> np.ndarray:
    from CoolProp.CoolProp import PropsSI

    rows = np.array([[PropsSI(key, "T", point, "P", _PRESSURE, fluid) for point in T] for key in "DCLV"])
    rows[-1] = np.log(1e3 * rows[-1])
    return rows


def _continued(samples: Samples, T: np.ndarray, first: float, last: float) -> np.ndarray:
    """The data, carried on beyond their ends along the tangent: in 1/T for viscosity (Andrade's law), else in T."""
    inside = np.clip(T, first + 1e-6, last - 1e-6)
    neighbour = inside + np.where(inside < (first + last) / 2, 1.0, -1.0)
    values = samples(inside)
    steps = np.tile((T - inside) / (neighbour - inside), (len(values), 1))
    steps[-1] *= neighbour / T
    return values + steps * (samples(neighbour) - values)
