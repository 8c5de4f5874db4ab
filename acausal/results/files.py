"""Writing files so that nothing is lost, and a user's text stays text."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from acausal.errors import ModelError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a draft beside `path`, which takes its place once it is written whole."""
    path = Path(path).expanduser()
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}-{path.name}")
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    except OSError as error:
        raise ModelError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def inert(cell: Any) -> Any:
    """For a CSV file: a spreadsheet would run text that looks like a formula. A number with a unit is none."""
    is_formula = isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if is_formula and not re.fullmatch(r"[-+][\d.]+ ?[\w°/%]*", cell) else cell
