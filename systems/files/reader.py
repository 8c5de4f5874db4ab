"""The one reader of users' tables: cycles, logs and maps, in text files or workbooks."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from acausal.errors import ModelError, listing, suggest
from systems.files import cells
from systems.files.headers import Quantity
from systems.files.layout import Layout, find_layout
from systems.files.sheets import Sheet, open_sheets
from systems.files.table import Table

__all__ = ["Grid", "Quantity", "Table", "read_grid", "read_table", "sheet_names"]


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    holding: Sequence[Quantity] = (),
) -> Table:
    """The table in a file. Of several sheets, it is the one named, or the only one `holding` those quantities."""
    _check_decimal(decimal)
    with open_sheets(Path(path)) as sheets:
        return Table(*_only_table(Path(path), _chosen(sheets, sheet), holding), decimal)


@dataclass(frozen=True)
class Grid:
    """Every cell of a sheet, less its empty rows, for maps that are laid out over two axes."""

    place: str
    lines: list[int]
    cells: list[list[str]]  # all rows of one length
    numbers: np.ndarray  # of the same shape, with NaN for an empty cell or for text

    def at(self, row: int, column: int) -> str:
        """The file, line and column of a cell, to begin a message with."""
        return f"{self.place}, line {self.lines[row]}, column {column + 1}"


def read_grid(path: str | os.PathLike[str], *, sheet: str | int | None = None, decimal: str | None = None) -> Grid:
    """The cells of a file, with no header looked for."""
    _check_decimal(decimal)
    with open_sheets(Path(path)) as sheets:
        source, layout = _only_table(Path(path), _chosen(sheets, sheet))
        rows = list(source.rows())
    width = max(len(row) for _, row in rows)
    texts = [[cell.strip() for cell in row] + [""] * (width - len(row)) for _, row in rows]
    grid = Grid(source.place, [line for line, _ in rows], texts, np.empty((len(rows), width)))
    numeric = [cell if cells.is_value(cell) and not cells.is_stamp(cell) else "" for row in texts for cell in row]
    grid.numbers.flat[:] = cells.to_numbers(
        numeric, lambda index: grid.at(*divmod(index, width)), decimal=decimal, usual=layout.decimal
    )
    return grid


def sheet_names(path: str | os.PathLike[str]) -> list[str]:
    """The sheets of a workbook that are not hidden. A text file has none."""
    with open_sheets(Path(path)) as sheets:
        return [sheet.name for sheet in _chosen(sheets, None) if sheet.separator is None]


def _chosen(sheets: list[Sheet], wanted: str | int | None) -> list[Sheet]:
    """The sheet of that name or position from 1; with neither, all that are not hidden."""
    if wanted is None:
        return [sheet for sheet in sheets if not sheet.hidden]
    if sheets[0].separator is not None:
        raise ModelError(f"--sheet: {sheets[0].place} is a text file, which has no sheets.")
    name = str(wanted).strip()
    if named := [sheet for sheet in sheets if sheet.name.strip().casefold() == name.casefold()]:
        return named
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return [sheets[int(name) - 1]]
    raise ModelError(f"--sheet: there is no sheet '{name}'. {suggest(name, [sheet.name for sheet in sheets])}")


def _only_table(path: Path, sheets: list[Sheet], holding: Sequence[Quantity] = ()) -> tuple[Sheet, Layout]:
    tables = [(sheet, layout) for sheet in sheets if (layout := find_layout(sheet))]
    if not tables:
        raise ModelError(
            f"{path.name} holds no table of numbers. It needs rows of plain numbers, with units in a header."
        )
    fitting = [table for table in tables if all(any(map(wanted.match, table[1].headers)) for wanted in holding)]
    if len(fitting or tables) > 1:
        names = listing([f"'{sheet.name}'" for sheet, _ in fitting or tables], most=12)
        raise ModelError(f"{path.name} has tables on several sheets. Choose with --sheet: {names}.")
    return (fitting or tables)[0]


def _check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise ModelError(f"--decimal is '{decimal}'; it must be . or ,")
