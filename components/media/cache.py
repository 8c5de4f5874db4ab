"""Fits kept on disk, so that CoolProp is imported only the first time that a fluid is used."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

__all__ = ["cache_folder", "cached"]


def cache_folder() -> Path:
    """The folder named by ACAUSAL_CACHE, or else the user's cache folder on this platform."""
    import platformdirs

    return Path(os.environ.get("ACAUSAL_CACHE") or platformdirs.user_cache_dir("acausal", appauthor=False))


def cached(fluid: str, settings: Any, fit: Callable[[], Any]) -> Any:
    """What `fit()` returns, from disk if it was fitted before with these settings and this version of CoolProp.

    `settings` is all else that shapes the fit: its range, its degrees, and a number to raise when its method changes.
    Settings and result are JSON data. Tuples come back as lists, on the first call too.
    """
    key = json.dumps([fluid, settings, metadata.version("CoolProp")], sort_keys=True)
    file = cache_folder() / f"{re.sub(r'[^A-Za-z0-9]+', '-', fluid)[:40]}-{_digest(key)[:16]}.json"
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        entry = json.loads(file.read_text(encoding="utf-8"))
        if entry["checksum"] == _digest(key + json.dumps(entry["fit"])):
            return entry["fit"]
    result = json.loads(json.dumps(fit()))
    entry = {"key": json.loads(key), "fit": result, "checksum": _digest(key + json.dumps(result))}
    with contextlib.suppress(OSError):  # a cache that cannot be written only costs time
        _write(file, json.dumps(entry))
    return result


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _write(file: Path, text: str) -> None:
    """By renaming, so that another process sees the whole file or none."""
    file.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=file.parent, suffix=".tmp")
    try:
        with os.fdopen(handle, "w", encoding="utf-8") as stream:
            stream.write(text)
        os.replace(draft, file)
    finally:
        Path(draft).unlink(missing_ok=True)
