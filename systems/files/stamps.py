"""From dates and times of day to seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from acausal.errors import ModelError
from systems.files.cells import WORDED_DATE, Place, is_missing

DATE_ORDERS = ("dmy", "mdy", "ymd")

_DAY = 86400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    rf"\s*(?:(?P<date>\d{{1,4}}[-./]\w{{1,3}}[-./]\d{{1,4}}|{WORDED_DATE})(?:,?\s+|[T_]|$))?"
    r"(?:(?P<first>\d+):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d|60))?(?:[.,](?P<fraction>\d+))?)?"
    r"\s*(?P<half>[AP]M)?\s*(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?\s*",
    re.IGNORECASE,
)


def to_seconds(cells: Sequence[str], place: Place, *, date_order: str | None, step_unit: str | None) -> np.ndarray:
    """Seconds since the first stamp, with NaN where there is none.

    `step_unit` is the unit of the last field of a bare "12:30": "s" or "min".
    """
    clock = np.full(len(cells), np.nan)
    day_of = np.zeros(len(cells), dtype=int)
    dates: dict[str | None, int] = {}  # each date as written, and the first row that has it
    for row, cell in enumerate(cells):
        stamp = _STAMP.fullmatch(cell)
        if not stamp or not (stamp["date"] or stamp["first"]):
            if is_missing(cell):
                continue
            raise ModelError(f"{place(row)}: '{cell.strip()[:60]}' is not a time such as 2024-01-31 14:05:09.")
        if (seconds := _clock_seconds(stamp, step_unit)) is None:
            raise ModelError(
                f"{place(row)}: '{cell.strip()}' can be minutes and seconds, or hours and minutes. "
                "Give --time-unit s for the first or --time-unit min for the second."
            )
        clock[row] = seconds
        day_of[row] = dates.setdefault(stamp["date"], row)

    known = np.flatnonzero(~np.isnan(clock))
    days = np.zeros(len(cells))
    if list(dates) == [None]:
        # With no date to say so, only a drop of nearly a whole day is midnight.
        days[known[1:]] = np.cumsum(np.diff(clock[known]) < -(_DAY - 3600))
    elif None in dates:
        raise ModelError(f"{place(dates[None])}: '{cells[dates[None]].strip()}' has no date, while other rows have.")
    else:
        days[list(dates.values())] = _days({str(text): row for text, row in dates.items()}, place, date_order)
        days = days[day_of]
    seconds_since = days * _DAY + clock
    return seconds_since - seconds_since[known[0]]


def _clock_seconds(stamp: re.Match[str], step_unit: str | None) -> float | None:
    """Seconds into the day, in UTC if the stamp has an offset. None where its fields are ambiguous."""
    day, first, second, third, fraction, half, sign, zone_hours, zone_minutes = stamp.groups()
    if first is None:
        return 0.0  # spreadsheets drop the time at midnight
    if third is None and not day and not half:
        if fraction or step_unit == "s":
            first, second, third = "0", first, second
        elif step_unit != "min":
            return None
    hours = int(first) % 12 + 12 * (half.upper() == "PM") if half else int(first)
    offset = int(f"{sign}1") * (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60) if sign else 0
    return hours * 3600 + int(second) * 60 + float(f"{third or 0}.{fraction or 0}") - offset


def _days(dates: dict[str, int], place: Place, date_order: str | None) -> list[int]:
    """Days since the first date. The order of day and month is asked for only where it changes them."""
    readings, furthest = set(), 0
    for order in [date_order] if date_order else _usual_orders(next(iter(dates))):
        ordinals = [_ordinal(text, order) for text in dates]
        if 0 in ordinals:
            furthest = max(furthest, ordinals.index(0))
        else:
            readings.add(tuple(ordinal - ordinals[0] for ordinal in ordinals))
    if not readings:
        text, row = list(dates.items())[furthest]
        raise ModelError(f"{place(row)}: '{text}' is not a date.")
    if len(readings) > 1:
        text, row = list(dates.items())[1]
        raise ModelError(
            f"{place(row)}: the order of day and month in '{text}' is not clear. "
            f"Give it with --date-order ({', '.join(DATE_ORDERS)})."
        )
    return list(readings.pop())


def _usual_orders(text: str) -> Sequence[str]:
    if text[:4].isdigit():
        return ["ymd"]
    if "." in text:
        return ["dmy"]
    return ["dmy", "mdy"] if text[-4:].isdigit() else DATE_ORDERS


def _ordinal(text: str, order: str) -> int:
    """The day's number in the calendar, or 0 if there is no such day."""
    fields = dict(zip(order, re.split(r"[-./, ]+", text.lower()), strict=True))
    try:
        month = _MONTHS.index(fields["m"][:3]) + 1 if fields["m"].isalpha() else int(fields["m"])
        return date(int(fields["y"]) + 2000 * (len(fields["y"]) <= 2), month, int(fields["d"])).toordinal()
    except ValueError:
        return 0
