"""Frozen records of numbers with units and bounds, which describe a machine before any block is made."""

from __future__ import annotations

import operator
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from acausal import ModelError, to_si

_WITHIN = {"above": operator.gt, "at_least": operator.ge, "below": operator.lt, "at_most": operator.le}


def number(unit: str, default: Any = MISSING, **bounds: float) -> Any:
    """A field that takes a number in SI or a text with a unit. With no lower bound stated, it must be above 0."""
    if not bounds.keys() & {"above", "at_least"}:
        bounds["above"] = 0
    return field(default=default, metadata={"unit": unit, "bounds": bounds})


def size(default: Any = MISSING, **bounds: float) -> Any:
    """A length. Its upper bound catches millimetres that were written with no unit."""
    return number("m", default, **({"at_most": 3} | bounds))


def film_thickness(default: Any = MISSING) -> Any:
    """The thickness of a liner, a glue line or a contact gap."""
    return number("m", default, at_most=0.005)


def count(default: Any = MISSING) -> Any:
    return field(default=default, metadata={"unit": "", "bounds": {"at_least": 1}, "whole": True})


@dataclass(frozen=True, kw_only=True)
class Spec:
    """Converts its numbers to SI and checks them."""

    def __post_init__(self) -> None:
        for item in fields(self):
            given, name = getattr(self, item.name), f"{type(self).__name__}'s {item.name}"
            if "unit" not in item.metadata or given is None:
                continue
            value = float(to_si(given, item.metadata["unit"], name=name))
            for bound, limit in item.metadata["bounds"].items():
                if not _WITHIN[bound](value, limit):
                    shown = f"{value:g} {item.metadata['unit']}".strip()
                    raise ModelError(f"{name} is {shown}; it must be {bound.replace('_', ' ')} {limit:g}.")
            if item.metadata.get("whole") and not value.is_integer():
                raise ModelError(f"{name} is {value:g}; it must be a whole number.")
            object.__setattr__(self, item.name, int(value) if item.metadata.get("whole") else value)


def must_fit(smaller: str, low: float, larger: str, high: float) -> None:
    """Refuse a length that leaves no room within another."""
    if not low < high:
        raise ModelError(f"{smaller} is {low * 1e3:.4g} mm; it must be below {larger}, {high * 1e3:.4g} mm.")
