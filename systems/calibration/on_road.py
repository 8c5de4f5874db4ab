"""A vehicle that drives the trip in a log."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from acausal import Model, ModelError, System
from systems.calibration.logs import Columns, filled, first_reading
from systems.calibration.signals import BATTERY_POWER, BATTERY_TERMINALS, COOLANT, VEHICLE_SIGNALS
from systems.calibration.subject import Log, Subject
from systems.cycles import Cycle, FileOptions
from systems.cycles.from_file import read_series
from systems.cycles.quantities import AMBIENT, ELEVATION, GRADE, SPEED, SUN
from systems.driving.setup import make_trip, run_parameters, split_parameters
from systems.vehicles.load import PRESETS, idle_parts, vehicle_settings
from systems.vehicles.settings import is_structural

log = logging.getLogger("acausal")

_STARTS = {"cabin": "cabin_start", "coolant": "coolant_start", "battery": "battery_start"}


class VehicleOnRoad(Subject):
    presets, prefix, signals = PRESETS, "vehicle.", VEHICLE_SIGNALS
    inputs = (SPEED, GRADE, ELEVATION, AMBIENT, SUN, *BATTERY_TERMINALS)
    conditions = ("gaps", "ambient", "setpoint", *_STARTS.values())

    def settings(self) -> Any:
        if (settings := vehicle_settings(self.source)) is None:
            raise ModelError("Only a preset or a TOML file can be extended. For a vehicle in Python, use acausal.fit.")
        return settings

    def system(self, source: Any, logs: Sequence[Log], needed: Iterable[str]) -> System:
        needed = [*needed, *(name for each in logs for name in each.readings)]
        warmest = max(each.parameters["ambient.values"].max() for each in logs)
        changes = split_parameters({"setpoint": self.options.get("setpoint")})[1]
        # A compressor that cannot run draws nothing, but only its circuit has the variable to say so.
        return make_trip(source, {} if "setpoint" in needed else idle_parts(source, {}, changes, warmest, needed))

    def is_parameter(self, key: str) -> bool:
        return not is_structural(key)

    def path(self, signal: str, model: Model) -> str:
        if signal == "coolant" and "vehicle.heating_loop.heater.T" in model.variables:
            return "vehicle.heating_loop.heater.T"
        return f"vehicle.T_{signal}" if signal in _STARTS else f"vehicle.{signal}"

    def _read(self, columns: Columns, readings: dict[str, np.ndarray], known: dict[str, np.ndarray]) -> Log:
        table, get = columns.table, self.options.get
        flags = {each.name: get(each.name) for each in fields(FileOptions)}
        if get("ambient") is not None:
            flags["ambient_column"] = "none"
        elif flags["ambient_column"] is None and not table.has(AMBIENT):
            raise ModelError(f"{table.place} has no ambient temperature. Give --ambient, or --ambient-column.")
        elif table.stated_unit(AMBIENT, flags["ambient_column"]) is None:
            flags["ambient_unit"] = flags["ambient_unit"] or get("temperature_unit")
        cycle, time = read_series(table.place, table, FileOptions(**flags))
        if "battery_power" not in readings and columns.flag(BATTERY_POWER, "column") is None:
            voltage, current = map(columns.read, BATTERY_TERMINALS)
            if voltage is not None and current is not None:
                readings = {"battery_power": voltage * current} | readings
        if "battery_power" in readings and _is_negative_on_discharge(cycle, time, readings["battery_power"]):
            log.info("  The battery's power is read as negative on discharge, since it falls as the car works.")
            readings["battery_power"] = -readings["battery_power"]
        given = {start: first_reading(known[name]) for name, start in _STARTS.items() if name in known}
        for start in sorted(given.keys() - self.options.keys()):
            log.info("  --%s is the first reading, %.1f degC.", start.replace("_", "-"), given[start] - 273.15)
        given |= {key: self.options[key] for key in ("setpoint", *_STARTS.values()) if key in self.options}
        if "coolant" in readings and _is_of_a_drive(columns):
            readings["T_coolant"] = readings.pop("coolant")
        parameters = run_parameters(cycle, get("ambient"), split_parameters(given)[1])
        return Log(columns, time, cycle.duration, readings, parameters)


def _is_of_a_drive(columns: Columns) -> bool:
    """In the table that `drive` writes, the coolant is the drive unit's, whichever loop heats the cabin."""
    position = columns.table.position(COOLANT, columns.flag(COOLANT, "column"))
    return columns.table.headers[position - 1].startswith("vehicle.T_coolant")


def _is_negative_on_discharge(cycle: Cycle, time: np.ndarray, power: np.ndarray) -> bool:
    """The mean would not tell on a long descent, so the power is weighted by what any car needs for each kilogram."""
    trip = cycle.for_driving()
    speed, middles = (trip.speed[1:] + trip.speed[:-1]) / 2, (trip.time[1:] + trip.time[:-1]) / 2
    climb = 0.0 if trip.grade is None else 9.81 * np.interp(middles, trip.time, trip.grade)
    needed = speed * (np.diff(trip.speed) / np.diff(trip.time) + climb + 0.1 + 2.5e-4 * speed**2) + 0.3
    return bool(np.sum(needed * filled(middles, time, power) * np.diff(trip.time)) < 0)
