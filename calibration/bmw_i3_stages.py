"""The two fits. Each runs only the part of the car that its parameters touch, so that cross-validation is cheap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bmw_i3_trips import RoadTrip
from scipy.signal import lfilter

from acausal import Fit, Free, Measurement, Model, System, build, fit
from components.powertrain import InverterLoss, MachineLoss, RoadLoad, Transmission
from components.signals import Lag, Table
from systems.cycles import Cycle
from systems.driving.setup import run_parameters, split_parameters
from systems.vehicles import Trip, load_vehicle, trip_parameters
from systems.vehicles.load import vehicle_settings

PRESET = "bmw-i3"
RTOL = 1e-4
WINDOW = 30.0
"""s, over which the logs are averaged."""
AT_STANDSTILL = 520.0
"""W that the battery gives besides the heater's. The preset's base load comes to the same."""

# No fit starts from the preset's values, which have seen every trip.
ROAD = {
    "body.mass": Free(1270, 1700, start=1350),
    "body.drag_area": Free(0.3, 0.9, start=0.69),
    "body.rolling_resistance": Free(0.006, 0.025, start=0.01),
    "transmission.efficiency": Free(0.8, 1, start=0.97),
}
HEATING = {
    "heating_loop.volume": Free("0.3 L", "5 L", start="2 L"),
    "heating_loop.conductance": Free(0, 40, start=10),
    "cabin.interior_capacity": Free(5e3, 300e3, start=30e3),
    "cabin.interior_conductance": Free(10, 500, start=100),
    "cabin_control.blower_boost": Free(0, 0.15, start=0.04),
}


@dataclass(frozen=True)
class Stage:
    """The model has the vehicle's blocks under `prefix`. The measurements are by the trip's name."""

    model: Model
    prefix: str
    free: Mapping[str, Free]
    measurements: Mapping[str, Measurement]

    def fit(self, without: Sequence[str] = ()) -> Fit:
        used = [each for name, each in self.measurements.items() if name not in without]
        free = {self.prefix + key: each for key, each in self.free.items()}
        return fit(self.model, free, used, rtol=RTOL, derivatives="differences")  # quicker, with so few parameters


def road_stage(trips: Sequence[RoadTrip]) -> Stage:
    """Road load and drive losses against the battery's power less the heater's, both behind the same lag."""
    settings, car = vehicle_settings(PRESET), System("road")
    car.speed, car.grade, car.ambient = (Table(time=[0.0], values=[value]) for value in (0.0, 0.0, 293.15))
    car.acceleration = Table(time=[0.0], values=[0.0], hold=True)
    car.body = RoadLoad(car.speed.y, car.acceleration.y, car.grade.y, car.ambient.y, **dict(settings.body))
    car.transmission = gears = Transmission(car.body.wheel_speed, car.body.wheel_torque, **dict(settings.transmission))
    car.machine = MachineLoss(gears.speed, gears.torque, **dict(settings.drive_unit.machine.losses))
    car.inverter = InverterLoss(gears.speed, gears.torque, **dict(settings.drive_unit.inverter.losses))
    car.power = Lag(WINDOW, gears.speed * gears.torque + car.machine.loss + car.inverter.loss, y=0)
    return Stage(build(car), "", ROAD, {trip.name: _road_measurement(trip) for trip in trips})


def _road_measurement(trip: RoadTrip) -> Measurement:
    seconds = np.arange(int(trip.cycle.duration) + 1.0)
    traction = np.diff(trip.energy(trip.battery_power - trip.heater_power, seconds)) - AT_STANDSTILL
    kept = np.exp(-1 / WINDOW)
    lagged = np.append(0.0, lfilter([1 - kept], [1, -kept], traction))
    if trip.sound_from:
        lagged[seconds < trip.sound_from + 5 * WINDOW] = np.nan
    tables = ("speed", "acceleration", "grade", "ambient")
    inputs = {path: value for path, value in trip_parameters(trip.cycle).items() if path.startswith(tables)}
    every = slice(None, None, int(WINDOW))
    return Measurement(seconds[every], {"power.y": lagged[every]}, parameters=inputs, name=trip.name)


def heating_stage(trips: Sequence[RoadTrip]) -> Stage:
    """The car without its battery, at a standstill: nothing in its heating depends on the speed."""
    vehicle = load_vehicle(PRESET, {"layout.battery": False, "layout.air_conditioning": False})
    return Stage(build(Trip(vehicle)), "vehicle.", HEATING, {trip.name: _heating_measurement(trip) for trip in trips})


def _heating_measurement(trip: RoadTrip) -> Measurement:
    edges = np.arange(0, trip.cycle.duration, WINDOW)
    middles, few = edges[1:] - WINDOW / 2, np.linspace(0, trip.cycle.duration, 7)
    standing = Cycle(trip.name, few, 0 * few, ambient=np.interp(few, trip.cycle.time, trip.cycle.ambient))
    energy = trip.energy(trip.heater_power, middles)
    signals: dict[str, Any] = {  # the readings, and the miss that counts as 1
        "vehicle.heater_power": (trip.means(trip.heater_power, edges), 500.0),
        "vehicle.heating_loop.heater.T": (trip.means(trip.T_coolant, edges), 8.0),
        "vehicle.T_cabin": (trip.means(trip.T_head, edges), 3.0),
    }
    if not trip.sound_from:
        signals["heater_energy"] = (energy, 0.05 * energy[-1])
    return Measurement(
        middles,
        {path: readings for path, (readings, _) in signals.items()},
        noise={path: noise for path, (_, noise) in signals.items()},
        parameters=run_parameters(standing, changes=split_parameters(trip.starts)[1]),
        name=trip.name,
    )
