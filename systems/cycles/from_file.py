"""A cycle from a user's table of time and speed."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acausal.errors import ModelError
from systems.cycles import traces
from systems.cycles.cycle import LIMITS, Cycle
from systems.cycles.elevation import grade_from_elevation
from systems.cycles.gaps import bridge_gaps
from systems.cycles.quantities import AMBIENT, ELEVATION, GRADE, SPEED, SUN
from systems.cycles.segments import is_segment_table, read_segments
from systems.files import units
from systems.files.reader import Quantity, Table, read_table

log = logging.getLogger("acausal")

# How far below zero a sensor may read at rest or at night, in SI units.
_ZERO_NOISE = {"speed": 0.5, "sun": 20.0}
_HARDEST_ACCELERATION = 15.0  # m/s2, beyond any road tyre
_STEEPEST_ROAD = 0.35


@dataclass(frozen=True)
class FileOptions:
    """What a file may leave unclear. A column is a header or a position from 1; "none" leaves an optional one out."""

    sheet: str | None = None
    decimal: str | None = None  # "." or ","
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    gaps: str | None = None  # "parked" or "driven"
    time_column: str | None = None
    time_unit: str | None = None
    speed_column: str | None = None
    speed_unit: str | None = None
    grade_column: str | None = None
    grade_unit: str | None = None
    elevation_column: str | None = None
    elevation_unit: str | None = None
    ambient_column: str | None = None
    ambient_unit: str | None = None
    sun_column: str | None = None
    sun_unit: str | None = None

    def __post_init__(self) -> None:
        if self.gaps not in (None, "parked", "driven"):
            raise ModelError(f"--gaps is '{self.gaps}'; it must be parked or driven.")


def read_cycle(path: Path, options: FileOptions) -> Cycle:
    table = read_table(path, sheet=options.sheet, decimal=options.decimal, holding=[SPEED])
    if options.speed_column is None and is_segment_table(table):
        cycle = Cycle(path.stem, *read_segments(table, options.speed_unit, options.time_unit))
    else:
        cycle, _ = read_series(path.stem, table, options)
    log.info("  %g s, %.3f km, up to %.1f km/h.", cycle.duration, cycle.distance / 1000, cycle.top_speed * 3.6)
    return cycle


def read_series(name: str, table: Table, options: FileOptions) -> tuple[Cycle, np.ndarray]:
    """The cycle, and each row's time on the cycle's clock."""
    row_time, row_speed = _time_and_speed(table, options)
    rows = np.flatnonzero(~np.isnan(row_time) & ~np.isnan(row_speed))
    if len(rows) < 2 or row_time[rows[0]] == row_time[rows[-1]]:
        raise ModelError(f"{table.place}: a cycle needs a speed at two different times at least.")
    if empty := len(table) - len(rows):
        first = np.setdiff1d(np.arange(len(table)), rows)[0]
        log.warning("%s: a row with no time or no speed is left out, %d in all.", table.at(first), empty)
    row_time = row_time - row_time[rows[0]]
    time, speed, rows = _merge_repeats(table, row_time[rows], row_speed[rows], rows)
    _warn_of_jumps(table, time, speed, rows)
    time, speed, parked = bridge_gaps(time, speed, options.gaps, lambda index: table.at(rows[index]))

    def along(values: np.ndarray) -> np.ndarray:
        """A column at the cycle's times, with its empty cells filled from their neighbours."""
        known = ~np.isnan(row_time) & ~np.isnan(values)
        return np.interp(time, row_time[known], values[known])

    grade = ambient = sun = None
    elevation_named = options.elevation_column is not None and _is_wanted(table, ELEVATION, options.elevation_column)
    if _is_wanted(table, GRADE, options.grade_column) and not (elevation_named and options.grade_column is None):
        grade = along(_read_grade(table, options.grade_column, options.grade_unit))
    elif _is_wanted(table, ELEVATION, options.elevation_column):
        elevation = along(table.values(ELEVATION, options.elevation_column, options.elevation_unit))
        grade = grade_from_elevation(traces.integral(time, speed), elevation)
    if _is_wanted(table, AMBIENT, options.ambient_column):
        ambient = along(_checked(table, AMBIENT, table.values(AMBIENT, options.ambient_column, options.ambient_unit)))
    if _is_wanted(table, SUN, options.sun_column):
        sun = along(_checked(table, SUN, table.values(SUN, options.sun_column, options.sun_unit)))
    return Cycle(name, time, speed, grade, ambient, sun, parked), row_time


def _time_and_speed(table: Table, options: FileOptions) -> tuple[np.ndarray, np.ndarray]:
    time_column, speed_column = options.time_column, options.speed_column
    if table.headers == ("", "") and time_column is None and speed_column is None:
        time_column, speed_column = "1", "2"
    time = table.elapsed(time_column, options.time_unit, options.date_order)
    return time, _checked(table, SPEED, table.values(SPEED, speed_column, options.speed_unit))


def _is_wanted(table: Table, quantity: Quantity, column: str | None) -> bool:
    return table.has(quantity) if column is None else str(column).lower() != "none"


def _read_grade(table: Table, column: str | None, unit: str | None) -> np.ndarray:
    # With no unit stated, figures that a road can have as rise over run are that; larger ones may be % or degrees.
    steepest = np.nanmax(np.abs(table.numbers(table.position(GRADE, column))))
    if steepest == 0:  # level in any unit
        return np.zeros(len(table))
    grade = table.values(GRADE, column, unit, assume="fraction" if steepest <= _STEEPEST_ROAD else None)
    is_angle = (GRADE.unit_named(unit) if unit else table.stated_unit(GRADE, column)) in units.ANGLE.values()
    return _checked(table, GRADE, np.tan(grade) if is_angle else grade)


def _checked(table: Table, quantity: Quantity, values: np.ndarray) -> np.ndarray:
    key = quantity.key
    low, high, unit = LIMITS[key]
    if (outside := np.flatnonzero((values < low - _ZERO_NOISE.get(key, 0)) | (values > high))).size:
        raise ModelError(
            f"{table.at(outside[0])}: {key} is {values[outside[0]]:g} {unit}; it must be from {low:g} to {high:g}. "
            f"Correct or empty the cell, or give the right --{key}-unit."
        )
    if below := np.count_nonzero(values < low):
        log.info("  Values of %s just below zero, read as zero: %d.", key, below)
    return np.maximum(values, low)


def _merge_repeats(
    table: Table, time: np.ndarray, speed: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One row for each time. Rows share one where they were doubled, or logged faster than the clock ticks."""
    distinct, first, counts = np.unique(time, return_index=True, return_counts=True)
    if len(distinct) == len(time):
        return time, speed, rows
    spread = np.maximum.reduceat(speed, first) - np.minimum.reduceat(speed, first)
    # Between distant times, two speeds at one time are a step or a clock without seconds: no mean stands for them.
    allowed = _HARDEST_ACCELERATION if np.median(np.diff(distinct)) <= 1 else 0
    if (clashes := np.flatnonzero(spread > allowed)).size:
        raise ModelError(
            f"{table.at(rows[first[clashes[0]] + 1])}: the time repeats with another speed. Give each row its own time."
        )
    log.info("  Rows that repeat a time, averaged: %d.", len(time) - len(distinct))
    return distinct, np.add.reduceat(speed, first) / counts, rows[first]


def _warn_of_jumps(table: Table, time: np.ndarray, speed: np.ndarray, rows: np.ndarray) -> None:
    # Steps under a second count as a second, so that the noise of a fast log is not taken for a jump.
    change, step = np.abs(np.diff(speed)), np.diff(time)
    if (jumps := np.flatnonzero(change > _HARDEST_ACCELERATION * np.maximum(step, 1))).size:
        at = jumps[0]
        log.warning(
            "%s: speed changes by %.0f km/h in %g s, which no car can do. Check this row, and the units.",
            table.at(rows[at + 1]),
            change[at] * 3.6,
            step[at],
        )
