"""A Trip's compiled model, kept on disk for a vehicle from a file, so that the next command need not build it."""

from __future__ import annotations

import contextlib
import os
import pickle
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from acausal import Model, ModelError, build
from acausal.cache import cache_folder, digest
from acausal.results.files import replacing
from systems.driving.setup import make_trip
from systems.vehicles.load import VehicleSource, vehicle_settings
from systems.vehicles.vehicle import Vehicle

_MOST_KEPT = 40


class BuiltTrip(NamedTuple):
    model: Model
    refrigerant: str | None


def built_trip(vehicle: VehicleSource, options: Mapping[str, Any]) -> BuiltTrip:
    settings = vehicle_settings(vehicle, options)
    if settings is None or settings.machines.design is not None:  # Python, or files that the key would not cover
        return _build(vehicle, options)
    file = cache_folder() / "vehicles" / digest(_code_version(), settings.model_dump())
    with contextlib.suppress(OSError):
        checksum, _, content = file.read_bytes().partition(b"\n")
        if checksum == digest(content).encode():
            return pickle.loads(content)
    built = _build(vehicle, options)
    with contextlib.suppress(OSError, ModelError):  # a cache that cannot be written only costs time
        file.parent.mkdir(parents=True, exist_ok=True)
        for old in sorted(file.parent.iterdir(), key=os.path.getmtime)[:-_MOST_KEPT]:
            old.unlink()
        content = pickle.dumps(built)
        with replacing(file) as draft:
            draft.write_bytes(digest(content).encode() + b"\n" + content)
    return built


def _build(vehicle: VehicleSource, options: Mapping[str, Any]) -> BuiltTrip:
    trip = make_trip(vehicle, options)
    has_circuit = isinstance(trip.vehicle, Vehicle) and trip.vehicle.layout.has_refrigerant
    return BuiltTrip(build(trip), trip.vehicle.circuit.refrigerant if has_circuit else None)


@cache
def _code_version() -> str:
    packages = (Path(__file__).parents[2] / name for name in ("acausal", "components", "systems"))
    sources = sorted(file for package in packages for file in package.rglob("*.py"))
    return digest([version(name) for name in ("casadi", "CoolProp", "numpy")], [file.read_bytes() for file in sources])
