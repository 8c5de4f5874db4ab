"""The numbers of one run: the model's own, with those that the caller replaces."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from acausal.compiler.dae import Dae
from acausal.compiler.values import check_bounds, read_value
from acausal.errors import ModelError, UnknownNameError, listing, suggest
from acausal.solver.numeric import Numeric


@dataclass
class Setup:
    constants: np.ndarray
    is_given: np.ndarray
    series: dict[str, np.ndarray] = field(default_factory=dict)
    starts: dict[str, float] = field(default_factory=dict)
    """For continuous and discrete variables, by name."""


def prepare(dae: Dae, parameters: Mapping[str, Any], *, complete: bool = True) -> Setup:
    """Unless `complete`, open inputs may stay without a value."""
    setup = Setup(dae.given.copy(), ~np.isnan(dae.given))
    position = dae.constant_positions
    for name, value in parameters.items():
        if name in position:
            constant = dae.constants[position[name]]
            setup.constants[position[name]] = read_value(name, value, constant.unit, constant.bounds)
            setup.is_given[position[name]] = True
        elif name in dae.series:
            setup.series[name] = read_value(name, value, dae.series[name].unit, dae.series[name].bounds, series=True)
        elif name in dae.entries and dae.entries[name].is_fed:
            raise ModelError(f"{name} follows the signal that feeds it, so a run cannot set it. Change that signal.")
        else:
            setup.starts[name] = read_value(name, value, unit_of(dae, name))
    setup.series = {name: _series(dae, name, setup.series) for name in dae.series}
    missing = [dae.constants[number].name for number in dae.open_inputs if not setup.is_given[number]]
    if missing and complete:
        raise ModelError(
            f"Nothing gives a value to the input {listing(missing)}. "
            f"Give one to the system, or to the run as parameters={{'{missing[0]}': ...}}."
        )
    (setup.constants,) = Numeric(dae.derive)(setup.constants, setup.is_given)
    for number in np.flatnonzero(~setup.is_given):
        constant = dae.constants[number]
        if not (missing and np.isnan(setup.constants[number])):
            check_bounds(constant.name, setup.constants[number], constant.unit, constant.bounds)
    return setup


def unit_of(dae: Dae, name: str) -> str | None:
    if name not in dae.units:
        raise UnknownNameError(f"{dae.name} has no parameter or variable '{name}'. {suggest(str(name), dae.units)}")
    return dae.units[name]


def _series(dae: Dae, name: str, given: dict[str, np.ndarray]) -> np.ndarray:
    source: Any = name
    while isinstance(source, str):
        source = given.get(source, dae.series[source].values)
    return source
