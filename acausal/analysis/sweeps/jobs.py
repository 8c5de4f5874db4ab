"""One run as it travels to a worker: the compiled model, so that the worker needs none of the user's blocks."""

from __future__ import annotations

import contextlib
import inspect
import json
import pickle
import sys
import sysconfig
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from acausal.cache import digest, solver_version
from acausal.errors import ModelError, ModelWarning, SimulationError
from acausal.model import Model
from acausal.results.result import Result

Summary: TypeAlias = Callable[[Result], Mapping[str, Any]]
Outcome: TypeAlias = dict[str, Any]
"""The summary's figures, then `warning` and `error` where there is one."""


class Case(NamedTuple):
    """`options` are those of `Model.simulate`. In place of a model stands the error that kept it from being built."""

    model: Model | ModelError
    options: Mapping[str, Any]


class Job(NamedTuple):
    key: str
    """The same only for the same model, run and summary."""
    model: bytes
    options: Mapping[str, Any]
    summary: bytes


class Packer:
    def __init__(self, summary: Summary) -> None:
        import cloudpickle

        try:
            with _by_value(summary):
                self._summary = cloudpickle.dumps(summary)
        except Exception as error:
            raise ModelError(f"The function for a sweep's outputs cannot be sent to a worker: {error}") from None
        self._models: dict[Model, tuple[str, bytes]] = {}
        self._identity = digest(solver_version(), self._summary, _source(summary))

    def pack(self, model: Model, options: Mapping[str, Any]) -> Job:
        if model not in self._models:
            self._models[model] = digest(self._identity, model._kernel.dae), pickle.dumps(model)
        identity, packed = self._models[model]
        return Job(
            digest(identity, {key: _start(value) for key, value in options.items()}), packed, options, self._summary
        )


def _start(value: Any) -> Any:
    return value.final if isinstance(value, Result) else value


def _source(function: Any) -> str:
    """Of its module. What it calls from further away is not looked at."""
    try:
        return inspect.getsource(sys.modules[getattr(function, "func", function).__module__])
    except (OSError, TypeError, KeyError, AttributeError):
        return ""


@contextlib.contextmanager
def _by_value(function: Any) -> Iterator[None]:
    """A module of the user's own is not on a cluster's workers, so its code is sent along."""
    import cloudpickle

    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", None) or "")
    file = getattr(module, "__file__", None)
    is_installed = not file or file.startswith(tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib")))
    if module is None or is_installed or module.__name__.partition(".")[0] in ("acausal", "components", "systems"):
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)


_unpack = lru_cache(maxsize=16)(pickle.loads)


def work(job: Job) -> Outcome:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        try:
            result = _unpack(job.model).simulate(**job.options)
            figures = dict(_unpack(job.summary)(result))
        except (ModelError, SimulationError) as error:
            return {"error": str(error)}
        except Exception as error:  # as from a user's summary: one such run must not cost the others
            return {"error": f"{type(error).__name__}: {error}"}
    return plain(figures | ({"warning": " ".join(result.warnings)} if result.warnings else {}))


def plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """As they would come back from the store."""

    def convert(item: Any) -> Any:
        return item.tolist() if hasattr(type(item), "tolist") else getattr(item, "name", None) or str(item)

    return json.loads(json.dumps(dict(values), default=convert))
