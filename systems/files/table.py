"""A user's table, read column by column into SI units."""

from __future__ import annotations

import logging
from collections.abc import Callable
from itertools import islice

import numpy as np

from acausal.errors import ModelError, listing, suggest
from systems.files import cells, stamps, units
from systems.files.headers import Match, Quantity
from systems.files.layout import Layout, body_rows
from systems.files.sheets import Sheet
from systems.files.units import Unit, spelling

log = logging.getLogger("acausal")

TIME = Quantity(
    "time",
    units.TIME,
    names=("time", "t", "timestamp", "datetime", "sec", "secs", "seconds", "zeit", "temps", "tiempo", "tempo"),
    unless=("step", "delta", "zone", "remaining", "gap"),
)
_DATE = Quantity("date", {}, names=("date", "datum", "day"))


class Table:
    """Columns under a header. A column is parsed only when asked for, so text in the others does no harm.

    Wherever a method takes `column`, that is a header, with or without its unit, or a position counted from 1.
    """

    def __init__(self, sheet: Sheet, layout: Layout, decimal: str | None = None) -> None:
        self.place = sheet.place
        self.headers = layout.headers
        self._decimal, self._usual_decimal = decimal, layout.decimal
        self._known_empty: set[int] = set()
        # Cells are kept joined, in blocks of rows: as separate strings they would take ten times the file's size.
        self._blocks: list[list[str]] = []
        lines: list[int] = []
        skipped: list[int] = []
        rows = body_rows(sheet, layout, skipped)
        while block := list(islice(rows, 1000)):
            lines.extend(line for line, _ in block)
            self._blocks.append(["\0".join(column) for column in zip(*(row for _, row in block), strict=True)])
        self.lines = np.array(lines)
        if not lines:
            raise ModelError(f"{self.place} has no rows below its header.")
        log.info("%s: %d rows, on lines %d to %d.", self.place, len(lines), lines[0], lines[-1])
        if skipped:
            log.info("  Left out as a footer or a repeated header: line %s.", listing([str(n) for n in skipped]))

    def __len__(self) -> int:
        return len(self.lines)

    def at(self, row: int) -> str:
        """The file and line of a row, to begin a message with."""
        return f"{self.place}, line {self.lines[row]}"

    def has(self, quantity: Quantity) -> bool:
        """Whether some header names the quantity over a column that is not empty."""
        named = self._candidates(quantity)
        found = any(not all(map(cells.is_missing, self._cells(index))) for index in named)
        if named and not found and named[0] not in self._known_empty:
            self._known_empty.add(named[0])
            log.warning("%s: %s is empty, and is left out.", self.place, self._label(named[0]))
        return found

    def values(
        self, quantity: Quantity, column: str | int | None = None, unit: str | None = None, assume: str | None = None
    ) -> np.ndarray:
        """The quantity in SI units, with NaN in empty cells. `assume` is the unit of a header that states none."""

        def read(index: int) -> tuple[np.ndarray, str]:
            numbers = self._numbers(index)
            found, reason = self._unit(quantity, index, unit, assume)
            return numbers * found.scale + found.offset, f"in {found.symbol}{reason}"

        return self._read(quantity, column, read)

    def numbers(self, column: str | int) -> np.ndarray:
        """A column as it is written, with NaN in empty cells."""
        return self._numbers(self._index(column, "Column"))

    def position(self, quantity: Quantity, column: str | int | None = None) -> int:
        """Of the column that `values` would read, counted from 1."""
        return self._choices(quantity, column)[0] + 1

    def stated_unit(self, quantity: Quantity, column: str | int | None = None) -> Unit | None:
        """The unit that the file itself gives for the quantity."""
        return self._stated_unit(quantity, self._choices(quantity, column)[0])

    def elapsed(
        self, column: str | int | None = None, unit: str | None = None, date_order: str | None = None
    ) -> np.ndarray:
        """Seconds since the first row, from numbers or time stamps, with NaN in empty cells. It never decreases."""
        if date_order not in (None, *stamps.DATE_ORDERS):
            raise ModelError(f"--date-order is '{date_order}'; it must be one of {listing(stamps.DATE_ORDERS)}.")

        def read(index: int) -> tuple[np.ndarray, str]:
            texts = self._cells(index)
            if cells.is_stamp(next((text for text in texts if not cells.is_missing(text)), "")):
                step_unit = TIME.unit_named(unit).symbol if unit else None
                step_unit = step_unit or {"mmss": "s", "hhmm": "min"}.get(spelling(self.headers[index])[-4:])
                texts = self._with_dates(index, texts)
                time = stamps.to_seconds(texts, self._place_in(index), date_order=date_order, step_unit=step_unit)
                how = "as time stamps"
            else:
                numbers = self._numbers(index)
                known = numbers[~np.isnan(numbers)]
                # Steps of 100 or of 0.00001 are more likely milliseconds or days than seconds.
                like_seconds = len(known) < 2 or 0.005 <= np.median(np.abs(np.diff(known))) < 20
                # Any further word in the header might be a unit that is not known here.
                plain = not self.headers[index] or TIME.match(self.headers[index]) == Match.NAME
                found, reason = self._unit(TIME, index, unit, assume="s" if like_seconds and plain else None)
                time, how = (numbers - known[0]) * found.scale, f"in {found.symbol}{reason}"
            self._check_forwards(index, time)
            return time, how

        if column is None and not self._candidates(TIME) and len(stamped := self._stamped()) == 1:
            column = stamped[0] + 1
        return self._read(TIME, column, read)

    def _read(
        self, quantity: Quantity, column: str | int | None, read: Callable[[int], tuple[np.ndarray, str]]
    ) -> np.ndarray:
        """Several columns may name a quantity only if they agree, as one speed in km/h and in mph does."""
        first, *others = self._choices(quantity, column)
        try:
            values, how = read(first)
            tolerance = 1e-3 * (np.nanmax(values) - np.nanmin(values))
            agree = all(np.allclose(read(other)[0], values, 0, tolerance, equal_nan=True) for other in others)
        except ModelError:
            if not others:
                raise
            agree = False
        if not agree:
            raise ModelError(
                f"{self.place}: {quantity.key} could be {' or '.join(map(self._label, [first, *others]))}. "
                f"Choose with --{quantity.key}-column."
            )
        log.info("  %s: %s, %s.", quantity.key.capitalize().replace("-", " "), self._label(first), how)
        return values

    def _choices(self, quantity: Quantity, column: str | int | None) -> list[int]:
        flag = f"--{quantity.key}-column"
        if column is not None:
            return [self._index(column, flag)]
        if found := self._candidates(quantity):
            return found
        if not any(self.headers):
            raise ModelError(f"{self.place} has no header. Give the position of {quantity.key}, from 1, with {flag}.")
        known = listing([f"'{header}'" for header in self.headers if header], most=12)
        raise ModelError(f"{self.place}: no column is recognised as {quantity.key}. Name one with {flag}: {known}.")

    def _candidates(self, quantity: Quantity) -> list[int]:
        matches = [quantity.match(header) for header in self.headers]
        return [index for index, match in enumerate(matches) if match == max(matches) and match != Match.NONE]

    def _index(self, column: str | int, flag: str) -> int:
        name = str(column).strip()
        exact = [index for index, header in enumerate(self.headers) if header == name]
        if not exact and name.isdecimal() and 1 <= int(name) <= len(self.headers):
            return int(name) - 1
        bare = [header.split("[")[0].split("(")[0] for header in self.headers]
        found = (
            exact
            or [index for index, header in enumerate(self.headers) if spelling(header) == spelling(name)]
            or [index for index, header in enumerate(bare) if spelling(header) == spelling(name)]
        )
        if not found:
            raise ModelError(
                f"{flag}: {self.place} has no column '{name}'. {suggest(name, filter(None, self.headers))}"
            )
        if len(found) > 1:
            positions = " and ".join(str(index + 1) for index in found)
            raise ModelError(f"{flag}: in {self.place}, '{name}' fits columns {positions}. Give the number.")
        return found[0]

    def _unit(self, quantity: Quantity, index: int, given: str | None, assume: str | None) -> tuple[Unit, str]:
        """The unit, and how it is known if the file does not say."""
        stated = self._stated_unit(quantity, index)
        if given is not None:
            unit = quantity.unit_named(given)
            if stated and stated != unit:
                log.warning("%s: %s is read in %s, as asked.", self.place, self._label(index), unit.symbol)
            return unit, ""
        if stated:
            return stated, ""
        if assume and not quantity.states_other_unit(self.headers[index]):
            log.warning(
                "%s: %s states no unit and is read in %s. If that is wrong, give --%s-unit.",
                *(self.place, self._label(index), assume, quantity.key),
            )
            return quantity.unit_named(assume), ", assumed"
        raise ModelError(
            f"{self.place}: the unit of {self._label(index)} is not known. "
            f"Give it with --{quantity.key}-unit ({listing(quantity.symbols)})."
        )

    def _stated_unit(self, quantity: Quantity, index: int) -> Unit | None:
        in_percent = any("%" in block[index] for block in self._blocks)
        return (quantity.units.get("percent") if in_percent else None) or quantity.unit_in(self.headers[index])

    def _numbers(self, index: int) -> np.ndarray:
        place = self._place_in(index)
        numbers = cells.to_numbers(self._cells(index), place, decimal=self._decimal, usual=self._usual_decimal)
        if np.isnan(numbers).all():
            raise ModelError(f"{self.place}: {self._label(index)} is empty.")
        return numbers

    def _with_dates(self, index: int, texts: list[str]) -> list[str]:
        """Times of day joined to the dates in a column of their own, if there is one."""
        dates = [other for other in self._stamped() if other != index and other in self._candidates(_DATE)]
        if not dates or not texts[0].partition(":")[0].strip().isdigit():
            return texts
        days = (day.strip().removesuffix(" 00:00:00") for day in self._cells(dates[0]))
        return [text if cells.is_missing(text) else f"{day} {text}" for day, text in zip(days, texts, strict=True)]

    def _stamped(self) -> list[int]:
        return [index for index, text in enumerate(self._blocks[0]) if cells.is_stamp(text.partition("\0")[0])]

    def _check_forwards(self, index: int, time: np.ndarray) -> None:
        rows = np.flatnonzero(~np.isnan(time))
        if (back := np.flatnonzero(np.diff(time[rows]) < 0)).size:
            before, after, texts = rows[back[0]], rows[back[0] + 1], self._cells(index)
            raise ModelError(
                f"{self.at(after)}: time runs backwards, from {texts[before].strip()} to {texts[after].strip()}."
            )

    def _cells(self, index: int) -> list[str]:
        return "\0".join(block[index] for block in self._blocks).split("\0")

    def _label(self, index: int) -> str:
        header = self.headers[index]
        return f"column '{header}'" if header and self.headers.count(header) == 1 else f"column {index + 1}"

    def _place_in(self, index: int) -> cells.Place:
        return lambda row: f"{self.at(row)}, {self._label(index)}"
