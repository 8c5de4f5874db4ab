"""From whatever names a cycle to the cycle."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from acausal.errors import ModelError, suggest
from systems.cycles.built_in import BUILT_IN_CYCLES, built_in_cycle
from systems.cycles.cycle import Cycle


def load_cycle(source: str | os.PathLike[str] | Cycle, *, speed_unit: str | None = None) -> Cycle:
    """A built-in cycle by its name, or the one in a CSV file of time and speed."""
    if isinstance(source, Cycle):
        return source
    if isinstance(source, str) and source.lower() in BUILT_IN_CYCLES:
        return built_in_cycle(source.lower())
    path = Path(source)
    if not path.is_file():
        raise ModelError(f"'{source}' is neither a built-in cycle nor a file. {suggest(str(source), BUILT_IN_CYCLES)}")
    scales = {"km/h": 1 / 3.6, "mph": 0.44704, "m/s": 1.0}
    if speed_unit not in scales:
        raise ModelError(f"{path.name}: give the unit of speed with --speed-unit (km/h, mph or m/s).")
    time, speed = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    return Cycle(path.stem, time - time[0], speed * scales[speed_unit])
