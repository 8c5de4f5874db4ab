"""Turn a value that a user gave into SI, and check it against its declaration."""

from __future__ import annotations

import operator
import warnings
from typing import Any

import numpy as np

from acausal.errors import ModelError, ModelWarning
from acausal.language import units
from acausal.language.declarations import Bounds

COLDEST_PLAUSIBLE = 150.0
"""K. A bare temperature below this was probably meant in degrees Celsius."""

_NO_BOUNDS = Bounds()
_LIMITS = (("above", operator.gt), ("at_least", operator.ge), ("below", operator.lt), ("at_most", operator.le))


def to_si(value: Any, unit: str | None = None, *, name: str = "The value") -> Any:
    """A number or an array in SI, from a number, a text such as "2 kW", a pint quantity, or (numbers, "unit").

    With `unit`, the dimension is checked. An error calls the value by `name`.
    """
    return _convert(name, value, unit)[0]


def _convert(path: str, given: Any, unit: str | None) -> tuple[Any, bool]:
    try:
        return units.to_si(given, unit)
    except units.UnitError as error:
        raise ModelError(f"{path} {error}.") from None


def read_value(
    path: str, given: Any, unit: str | None, bounds: Bounds = _NO_BOUNDS, *, series: bool = False, trusted: bool = False
) -> Any:
    """`trusted` values are a class's own defaults, which are not questioned as temperatures."""
    value, bare = _convert(path, given, unit)
    if series and (np.ndim(value) != 1 or not len(value)):
        raise ModelError(f"{path} must be a list of one or more numbers.")
    if not series and np.ndim(value):
        raise ModelError(
            f"{path} takes one number, but was given {np.size(value)}. For a value over time, use a Table."
        )
    if series and not np.isfinite(value).all():
        index = int(np.argmin(np.isfinite(value)))
        raise ModelError(f"{path}[{index}] is {value[index]}; it must be a finite number.")
    lowest, highest = (value.min(), value.max()) if series else (value, value)
    if unit == "K" and not trusted:
        _check_temperature(path, lowest, bare)
    check_bounds(path, lowest, unit, bounds)
    check_bounds(path, highest, unit, bounds)
    return value if series else float(value)


def with_unit(value: float, unit: str | None) -> str:
    return f"{value:g} {(unit or '').replace('delta_', '')}".strip()


def check_bounds(path: str, value: float, unit: str | None, bounds: Bounds) -> None:
    if value != value:
        raise ModelError(f"{path} is not a number.")
    if abs(value) == np.inf:
        raise ModelError(f"{path} is {with_unit(value, unit)}; it must be finite.")
    for name, within in _LIMITS:
        limit = getattr(bounds, name)
        if limit is not None and not within(value, limit):
            raise ModelError(f"{path} is {with_unit(value, unit)}; it must be {name.replace('_', ' ')} {limit:g}.")


def _check_temperature(path: str, value: float, bare: bool) -> None:
    remedy = f' A bare number is in kelvin; for degrees Celsius write "{value:g} degC".' if bare else ""
    if value < 0:
        raise ModelError(f"{path} is {value:g} K, below absolute zero.{remedy}")
    if bare and value < COLDEST_PLAUSIBLE:
        warnings.warn(f"{path} is {value:g} K, which is {value - 273.15:g} degC.{remedy}", ModelWarning, stacklevel=2)
