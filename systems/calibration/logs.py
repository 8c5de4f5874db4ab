"""The readings in a log's columns."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acausal import ModelError, to_si
from systems.cycles import traces
from systems.files import units
from systems.files.reader import Quantity, Table

log = logging.getLogger("acausal")

_KINDS = {"K": units.TEMPERATURE, "W": units.POWER, "V": units.VOLTAGE, "A": units.CURRENT, "": units.RATIO}
_TEMPERATURES = (180.0, 600.0)
"""K. A reading beyond is a wrong unit, or a logger's code for none."""


@dataclass(frozen=True)
class Columns:
    """A table with the flags that say which column holds what, as in {"cabin_column": "T3"}."""

    table: Table
    options: Mapping[str, Any]

    def flag(self, quantity: Quantity, kind: str) -> Any:
        return self.options.get(f"{quantity.key.replace('-', '_')}_{kind}")

    def read(self, quantity: Quantity) -> np.ndarray | None:
        """In SI units, with NaN in empty cells. None if the log has no such column, or it is left out."""
        column = self.flag(quantity, "column")
        if not (self.table.has(quantity) if column is None else str(column).lower() != "none"):
            return None
        return self._values(quantity, column, self.flag(quantity, "unit"))

    def read_if_clear(self, quantity: Quantity) -> np.ndarray | None:
        """For a temperature that would only tell the start."""
        try:
            return self.read(quantity)
        except ModelError as error:
            log.warning("The start is not taken from the log's %s temperature. %s", quantity.key, error)
            return None

    def matched(self, path: str, statement: str, unit: str | None) -> np.ndarray:
        """The column that `statement`, COLUMN or COLUMN:UNIT, names for a variable with that SI unit."""
        column, stated = statement, None
        if statement not in self.table.headers and ":" in statement:
            column, _, stated = (part.strip() for part in statement.rpartition(":"))
        numbers = self.table.numbers(column)
        header = self.table.headers[self.table.position(quantity := Quantity(path, {}, ()), column) - 1]
        if unit in _KINDS:
            quantity = Quantity(path, _KINDS[unit], ())
            known = units.spelling(stated) in quantity.units if stated else self.table.stated_unit(quantity, column)
            if known or (unit == "K" and not stated and self.options.get("temperature_unit")):
                return self._values(quantity, column, stated)
        if not (stated := stated or next(iter(re.findall(r"\[(.+)\]", header)), None)):
            raise ModelError(
                f"{self.table.place}: the unit of column '{header}' is not known. "
                f"Give it as --match {path}={column}:UNIT."
            )
        log.info("  %s: column '%s', in %s.", path, header, stated)
        return to_si((numbers, stated), unit, name=f"Column '{header}', for {path},")

    def _values(self, quantity: Quantity, column: Any, unit: str | None) -> np.ndarray:
        if quantity.units is not units.TEMPERATURE:
            return self.table.values(quantity, column, unit)
        if unit is None and self.table.stated_unit(quantity, column) is None:
            unit = self.options.get("temperature_unit")
        values, (low, high) = self.table.values(quantity, column, unit), _TEMPERATURES
        if (outside := np.flatnonzero((values < low) | (values > high))).size:
            raise ModelError(
                f"{self.table.at(outside[0])}: {quantity.key} is {values[outside[0]] - 273.15:g} degC, which cannot "
                "be. Correct or empty the cell, or check the unit."
            )
        return values


def first_reading(values: np.ndarray) -> float:
    return float(values[np.isfinite(values)][0])


def filled(times: np.ndarray, time: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A column at `times`, linear between its readings."""
    known = np.isfinite(time) & np.isfinite(values)
    return np.interp(times, time[known], values[known])


def averaged(
    time: np.ndarray, duration: float, columns: Mapping[str, np.ndarray]
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The rows within the run, one for each time. A fast log is averaged over each second, as its speed is."""
    rows = np.flatnonzero((time >= 0) & (time <= duration))
    is_fast = traces.is_oversampled(time[rows])
    _, group = np.unique(np.floor(time[rows] + 1e-9) if is_fast else time[rows], return_inverse=True)

    def means(values: np.ndarray) -> np.ndarray:
        counts = np.bincount(group, np.isfinite(values[rows]))
        return np.bincount(group, np.nan_to_num(values[rows])) / np.where(counts, counts, np.nan)

    return means(time).clip(0, duration), {name: means(values) for name, values in columns.items()}
