"""Notes, warnings and faults as plain lines on standard error. Bad input exits with 2, a failed run with 1."""

from __future__ import annotations

import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage(), file=sys.stderr)


@contextmanager
def reported() -> Iterator[None]:
    """With ACAUSAL_TRACEBACK set, faults are raised as they are."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a user's letters
    log, notes, shown = logging.getLogger("acausal"), _Notes(), set()

    def show(message: Warning | str, *_: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            log.warning("%s", message)

    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            warnings.simplefilter("always", UserWarning)
            yield
    except Exception as error:
        if os.environ.get("ACAUSAL_TRACEBACK"):
            raise
        code, message = _explain(error)
        print(f"Error: {message}", file=sys.stderr)
        raise SystemExit(code) from None
    finally:
        log.removeHandler(notes)
        log.setLevel(level)


def _explain(error: Exception) -> tuple[int, str]:
    from acausal import ModelError, SimulationError
    from systems.files.python import fault_in_users_code

    if isinstance(error, ModelError | SimulationError):
        return (2 if isinstance(error, ModelError) else 1), str(error)
    if fault := fault_in_users_code(error):
        return 2, fault
    if isinstance(error, OSError) and error.filename:
        return 2, f"{error.filename}: {error.strerror}."
    if isinstance(error, MemoryError):
        return 1, "The memory ran out."
    return 1, f"{type(error).__name__}: {error}. This is a fault in acausal; set ACAUSAL_TRACEBACK=1 to see where."
