"""Data as C source. Whatever a user's text holds, it stays inside its string."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any


def identifier(name: str) -> str:
    cleaned = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:60]
    return cleaned if cleaned[:1].isalpha() else f"model_{cleaned}".rstrip("_")


def string(text: str) -> str:
    return (
        '"'
        + "".join(
            chr(b) if re.fullmatch(r"[\w .,:;()\[\]<>=+-]", chr(b), re.ASCII) else f"\\{b:03o}" for b in text.encode()
        )
        + '"'
    )


def number(value: float) -> str:
    return "NAN" if math.isnan(value) else {math.inf: "INFINITY", -math.inf: "-INFINITY"}.get(value, repr(float(value)))


def array(kind: str, name: str, values: Iterable[Any]) -> str:
    """With a spare zero at the end, since C has no empty arrays."""
    write: Any = {"double": number, "char *const": string}.get(kind, lambda value: str(int(value)))
    return f"static const {kind} {name}[] = {{{', '.join([*map(write, values), '0'])}}};"
