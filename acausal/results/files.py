"""Writing files so that nothing is lost, and a user's text stays text."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from acausal.errors import ModelError

_protected: ContextVar[tuple[Path, ...]] = ContextVar("protected", default=())


@contextmanager
def protecting(inputs: Iterable[Path]) -> Iterator[None]:
    """Meanwhile, `replacing` refuses to write over these files."""
    token = _protected.set(tuple(inputs))
    try:
        yield
    finally:
        _protected.reset(token)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a draft beside `path`, which takes its place once it is written whole."""
    path = Path(path).expanduser()
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}-{path.name}")
    try:
        if path.exists() and any(path.samefile(each) for each in _protected.get()):
            raise ModelError(f"{path} is an input, and was left as it is. Write the results somewhere else.")
        draft.touch()
        yield draft
        draft.replace(path)
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_csv(frame: Any, path: str | os.PathLike[str]) -> None:
    """A DataFrame, without its index."""
    texts = {name: frame[name].map(inert) for name in frame.columns if frame[name].dtype.kind not in "fiub"}
    with replacing(path) as draft:
        frame.assign(**texts).rename(columns=inert).to_csv(draft, index=False)


def write_figure(figure: Any, path: str | os.PathLike[str]) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=120)


def inert(cell: Any) -> Any:
    """For a CSV file: a spreadsheet would run text that looks like a formula. A number with a unit is none."""
    is_formula = isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if is_formula and not re.fullmatch(r"[-+][\d.]+ ?[\w°/%]*", cell) else cell
