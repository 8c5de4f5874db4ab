"""What takes long to make is kept between runs, under a digest of all that shapes it. Deleting it is always safe."""

import dataclasses
import hashlib
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import casadi
import numpy as np


def cache_folder() -> Path:
    """ACAUSAL_CACHE, or else the user's own folder for caches."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("ACAUSAL_CACHE") or user_cache_path("acausal", appauthor=False))


def digest(*parts: Any) -> str:
    """Of the contents: unlike that of a pickle, it is the same in every process."""
    return hashlib.sha256(repr(_contents(parts)).encode()).hexdigest()[:24]


@cache
def solver_version() -> str:
    """It changes with anything that could change the numbers that a compiled model gives."""
    sources = sorted(Path(__file__).with_name("solver").glob("*.py"))
    return digest(casadi.__version__, [source.read_bytes() for source in sources])


def _contents(item: Any) -> Any:
    if isinstance(item, np.ndarray) and item.dtype != object:
        return item.shape, item.dtype.str, hashlib.sha256(item.tobytes()).hexdigest()
    if isinstance(item, bytes):
        return hashlib.sha256(item).hexdigest()
    if isinstance(item, casadi.Function):
        return item.serialize()
    if hasattr(type(item), "magnitude"):
        return _contents(item.magnitude), str(item.units)
    if hasattr(type(item), "tolist"):
        return _contents(item.tolist())
    if dataclasses.is_dataclass(item):
        return [_contents(getattr(item, field.name)) for field in dataclasses.fields(item)]
    if isinstance(item, Mapping):
        return [(_contents(key), _contents(value)) for key, value in item.items()]
    return [_contents(part) for part in item] if isinstance(item, list | tuple) else item
