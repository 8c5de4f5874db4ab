"""Fitting keys that shape a model, such as a machine's dimensions, which no run can change."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from acausal import Model, Parameter, Result, System, build
from acausal.compiler.pipeline import compile_system
from systems.calibration.keys import Number, extending, statements

PREFIX = "file."


class Rebuilding(Model):
    """A model with a further parameter `file.KEY` for each key. A run with new values of these builds it anew.

    It builds from a file that extends `base`, and so from just what the fit will write. `make` reads such a file.
    """

    def __init__(self, make: Callable[[Any], System], base: str | Path, numbers: Mapping[str, Number]) -> None:
        system = make(base)
        for key, number in numbers.items():
            *tables, name = (PREFIX + key).split(".")
            owner = system
            for table in tables:
                if table not in vars(owner):
                    setattr(owner, table, System())
                owner = getattr(owner, table)
            declared = number.declared
            setattr(owner, name, Parameter(declared.unit, default=number.value, **asdict(declared.bounds)))
        super().__init__(compile_system(system))
        self._make, self._base, self._keys = make, base, list(numbers)
        self._latest: tuple[dict[str, str], Model] | None = None

    def simulate(self, *arguments: Any, **options: Any) -> Result:
        parameters = dict(options.pop("parameters"))
        values = {key: repr(float(parameters.pop(PREFIX + key))) for key in self._keys}
        if self._latest is None or self._latest[0] != values:
            with tempfile.TemporaryDirectory() as folder, _quiet():
                path = Path(folder, "trial.toml")
                path.write_text(extending(self._base, path.parent, statements(values)), encoding="utf-8")
                self._latest = values, build(self._make(path))
        return self._latest[1].simulate(*arguments, parameters=parameters, **options)


@contextmanager
def _quiet() -> Iterator[None]:
    """What was understood of a loss map has been said at the first build."""
    log = logging.getLogger("acausal")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
