"""The numbers of a vehicle or machine file, by their dotted keys, and a file that replaces some of them."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from acausal import ModelError
from acausal.errors import UnknownNameError, suggest
from systems.files.toml import FORMAT, Section, Unit, preset_names


class Number(NamedTuple):
    """The value is None where the file leaves an optional key out."""

    value: float | None
    declared: Unit


def number_at(settings: Section, key: str) -> Number:
    numbers = dict(_numbers(settings, ""))
    if "[" in key:
        raise ModelError(f"{key} is in a list, which a file can only replace whole. Fit a key outside it.")
    if key not in numbers:
        raise UnknownNameError(f"The file has no number '{key}' that can be fitted. {suggest(key, numbers)}")
    return numbers[key]


def _numbers(table: Any, prefix: str) -> Iterator[tuple[str, Number]]:
    for name, value in dict(table).items():
        if isinstance(value, Section | dict):
            yield from _numbers(value, f"{prefix}{name}.")
        elif isinstance(table, Section) and isinstance(value, float | None):
            metadata = type(table).model_fields[name].metadata
            yield from ((prefix + name, Number(value, each)) for each in metadata if isinstance(each, Unit))


def base_of(source: Any, presets: Path) -> str | Path:
    """A preset's name, or a path that holds from any folder."""
    if isinstance(source, str) and source.strip().lower() in preset_names(presets):
        return source.strip().lower()
    return Path(source).expanduser().resolve()


def extending(base: str | Path, folder: Path, lines: list[str]) -> str:
    """The text of a file in that folder."""
    if isinstance(base, Path):
        try:
            base = Path(os.path.relpath(base, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            base = Path(base).as_posix()
        base = base if "." in base or "/" in base else f"./{base}"
    return "\n".join([f"format = {FORMAT}", f"extends = {quoted(base)}", "", *lines, ""])


def statements(values: Mapping[str, str]) -> list[str]:
    """TOML for those right-hand sides by dotted key, gathered in their tables."""
    tables: dict[str, list[str]] = {"": []}
    for key, text in values.items():
        *table, name = (part if part.isascii() and part.isidentifier() else quoted(part) for part in key.split("."))
        tables.setdefault(".".join(table), []).append(f"{name} = {text}")
    lines = [line for table, own in tables.items() for line in (["", f"[{table}]"] if table else []) + own]
    return lines if lines[0] else lines[1:]


def quoted(text: str) -> str:
    """A JSON string is one of TOML too, but for DEL and for what a file's name may hold that is no character."""
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")
