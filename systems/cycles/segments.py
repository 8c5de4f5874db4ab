"""A cycle from a table of segments: each row a start speed, an end speed and a duration."""

from __future__ import annotations

import logging

import numpy as np

from acausal.errors import ModelError
from systems.cycles.quantities import ACCELERATION, DURATION, END_SPEED, START_SPEED
from systems.files.reader import Table

log = logging.getLogger("acausal")


def is_segment_table(table: Table) -> bool:
    return all(map(table.has, (START_SPEED, END_SPEED, DURATION)))


def read_segments(table: Table, speed_unit: str | None, time_unit: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Time and speed at the ends of the segments."""
    log.info("  Each row is a segment, from one speed to another.")
    duration = table.values(DURATION, unit=time_unit, assume="s")
    if speed_unit is None and not table.stated_unit(START_SPEED) and not table.stated_unit(END_SPEED):
        speed_unit = _unit_implied_by_acceleration(table, duration)
    start, end = table.values(START_SPEED, unit=speed_unit), table.values(END_SPEED, unit=speed_unit)
    if (broken := np.flatnonzero(~((duration > 0) & (start >= 0) & (end >= 0)))).size:
        raise ModelError(f"{table.at(broken[0])}: a segment needs two speeds from 0 up and a duration above 0.")
    if (breaks := np.flatnonzero(~np.isclose(start[1:], end[:-1]))).size:
        raise ModelError(f"{table.at(breaks[0] + 1)}: the segment does not start at the speed where the last ended.")
    return np.append(0.0, np.cumsum(duration)), np.append(start[0], end)


def _unit_implied_by_acceleration(table: Table, duration: np.ndarray) -> str | None:
    """The unit of speed in which the segments have their listed accelerations in m/s2."""
    if not table.has(ACCELERATION):
        return None
    start, end, acceleration = (table.numbers(table.position(each)) for each in (START_SPEED, END_SPEED, ACCELERATION))
    ramps = np.abs(end - start) > 0
    if not ramps.any():
        return None
    scale = np.median(np.abs(acceleration * duration)[ramps] / np.abs(end - start)[ramps])
    # A scale of 1 also fits km/h with km/h per second, unless the acceleration's unit is stated.
    possible = ["km/h", "mph", "m/s"] if table.stated_unit(ACCELERATION) else ["km/h", "mph"]
    for symbol in possible:
        if abs(scale / START_SPEED.unit_named(symbol).scale - 1) < 0.05:
            log.warning(
                "%s: the speeds state no unit and are read in %s, which fits the accelerations in m/s2. "
                "If that is wrong, give --speed-unit.",
                *(table.place, symbol),
            )
            return symbol
    return None
