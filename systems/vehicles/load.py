"""From whatever names a vehicle to the vehicle."""

from __future__ import annotations

import os
from functools import reduce
from pathlib import Path
from typing import Any, TypeAlias

from acausal import Component, ModelError
from components.media import Glycol
from systems.files.python import is_python_file, load_system
from systems.files.toml import load_settings
from systems.vehicles.interface import check_vehicle
from systems.vehicles.settings import VehicleSettings, parameters
from systems.vehicles.vehicle import Vehicle

PRESETS = Path(__file__).parent / "presets"

VehicleSource: TypeAlias = str | os.PathLike[str] | Component


def load_vehicle(source: VehicleSource = "thesis") -> Any:
    """A vehicle from a preset's name, a TOML file or `FILE.py[:name]`. A System is checked and passed through."""
    if isinstance(source, Component):
        check_vehicle(source)
        return source
    if not isinstance(source, str | os.PathLike):
        raise ModelError(f"A vehicle is a name, a path or a System; this is of type {type(source).__name__}.")
    if not is_python_file(source):
        return _from_settings(load_settings(source, VehicleSettings, PRESETS))
    system = load_system(source)
    try:
        check_vehicle(system)
    except ModelError as error:
        raise ModelError(f"{source}: {error}") from None
    return system


def _from_settings(settings: Any) -> Vehicle:
    vehicle = Vehicle(coolant=Glycol(settings.coolant.glycol_by_volume, by="volume"))
    for path, value in parameters(settings):
        *blocks, name = path.split(".")
        setattr(reduce(getattr, blocks, vehicle), name, value)
    return vehicle
