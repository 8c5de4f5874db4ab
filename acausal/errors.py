"""What can go wrong, by cause."""

from __future__ import annotations

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class ModelError(Exception):
    """A fault in a model, its parameters or a file that it is read from."""


class UnknownNameError(ModelError, AttributeError, KeyError):
    """A name that does not exist. `hasattr` and `except KeyError` treat it as usual."""

    def __str__(self) -> str:
        return str(self.args[0])


class UnknownKeywordError(ModelError, TypeError):
    """A keyword that a function does not take."""


class SimulationError(Exception):
    """A run that could not go on. `result` holds what was computed up to `time`."""

    def __init__(self, message: str, time: float = 0.0, result: Any = None) -> None:
        super().__init__(message)
        self.time = time
        self.result = result


class ModelWarning(UserWarning):
    """A value or a state of the model that is allowed but probably not meant."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence offering the known name nearest to `name`, or else a list of what there is."""
    names = list(known)
    folded = {candidate.lower(): candidate for candidate in names}
    nearest = difflib.get_close_matches(name.lower(), folded, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{folded[nearest[0]]}'?"
    return f"Choose from: {listing(names, most=12)}." if names else "There are none."


def refuse_unknown_keywords(function: Callable[..., Any], keywords: Iterable[str]) -> None:
    """Answer a misspelt keyword with the nearest one that the function takes."""
    known = _keywords_of(function)
    for name in keywords:
        if name not in known:
            raise UnknownKeywordError(f"{function.__name__}() takes no '{name}'. {suggest(name, known)}")


@functools.cache
def _keywords_of(function: Callable[..., Any]) -> list[str]:
    return [name for name in inspect.signature(function).parameters if name != "self"]


def checks_keywords(function: Callable[P, T]) -> Callable[P, T]:
    @functools.wraps(function)
    def checked(*values: P.args, **keywords: P.kwargs) -> T:
        refuse_unknown_keywords(function, keywords)
        return function(*values, **keywords)

    return checked


def listing(names: Sequence[str], most: int = 8) -> str:
    """Names joined by commas, cut short after `most`."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
