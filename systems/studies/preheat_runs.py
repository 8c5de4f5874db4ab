"""The best preheating by loss mode, over the weather and the length of the trip."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from acausal import Model, ModelError, Result, SimulationError
from acausal.analysis.sweeps.designs import points
from acausal.analysis.sweeps.driver import run_cases
from acausal.analysis.sweeps.jobs import Case
from acausal.compiler.values import read_value
from acausal.errors import checks_keywords
from acausal.language.declarations import Bounds
from systems.cycles import load_cycle
from systems.driving.run import RTOL
from systems.driving.setup import CycleSource, read_weather
from systems.driving.sweeps import Drives
from systems.studies.preheat_results import SOURCES, Choice, Preheat
from systems.vehicles.load import VehicleSource, vehicle_settings

AMBIENTS = (253.15, 263.15, 273.15, 283.15)
POWERS = (1000.0, 2500.0, 5000.0)
DURATIONS = (180.0, 600.0, 1800.0)
_LENGTHS = 4
_LEAST_GAIN = 20e3
"""J. A smaller saving is within what the controllers' switching makes up."""
_NEARLY_BEST = 0.97


@checks_keywords
def preheat(
    vehicle: VehicleSource = "thesis",
    cycle: CycleSource = "wltc3b",
    ambients: Iterable[Any] = AMBIENTS,
    *,
    powers: Iterable[Any] = POWERS,
    durations: Iterable[Any] = DURATIONS,
    heating: str | None = None,
    machine_limit: Any = "90 degC",
    parameters: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Preheat:
    """Try each power for each duration before departure, and judge it after each quarter of the cycle.

    Both the PTC and the heat pump are tried unless `heating` names one. Preheating must keep the machine's `T` at or
    below `machine_limit`. `parameters` are as for `drive`.
    """
    trip, limit = load_cycle(cycle), read_value("machine_limit", machine_limit, "K")
    outside = sorted({read_weather("ambient", each) for each in ambients})
    grid = {"power": _positive("power", powers, "W"), "duration": _positive("duration", durations, "s")}
    is_from_file = vehicle_settings(vehicle) is not None
    heatings = [heating] if heating else ["ptc", "heat-pump"] if is_from_file else [None]
    # A relay's phase would shift each energy by more than preheating does.
    fixed = ({"layout.controller": "modulating"} if is_from_file else {}) | dict(parameters or {})
    drives = Drives({"vehicle": vehicle, "cycle": trip, **fixed}, RTOL)
    plans = [{"power": 0.0, "duration": 0.0}, *points(grid)]
    settings = points({"heating": heatings, "ambient": outside})

    def case(point: Mapping[str, Any]) -> Case:
        model, options = drives({"heating": point["heating"], "ambient": point["ambient"]})
        if not isinstance(model, Model):
            raise model
        parked = point["duration"]
        mode = {"loss_mode.power": point["power"], "loss_mode.start": -parked, "loss_mode.duration": parked}
        times = np.unique([*np.linspace(-parked, 0, 11), *np.linspace(0, trip.duration, 100 * _LENGTHS + 1)])
        run = {"start": 0.0 - parked, "times": times, "step": None, "parameters": options["parameters"] | mode}
        return Case(model, {**options, **run})

    varied = [setting | plan for setting in settings for plan in plans]
    rows = run_cases(varied, case, _summary, workers=workers, scheduler=scheduler, progress=progress).rows
    choices = []
    for first in range(0, len(rows), len(plans)):
        plain, *preheated = rows[first : first + len(plans)]
        if "error" in plain:
            raise SimulationError(f"At {plain['ambient'] - 273.15:g} degC without preheating: {plain['error']}")
        choices += [_best(plain, preheated, mark, source, limit) for source in SOURCES for mark in range(_LENGTHS)]

    best = max(choices, key=lambda choice: choice.saved)
    model, options = case({name: getattr(best, name) for name in ("heating", "ambient", "power", "duration")})
    assert isinstance(model, Model)
    return Preheat(trip.name, limit, choices, rows, model.simulate(**options))


def _positive(name: str, values: Iterable[Any], unit: str) -> list[float]:
    if not (found := sorted({read_value(name, value, unit, Bounds(above=0)) for value in values})):
        raise ModelError(f"The study needs at least one {name}.")
    return found


def _summary(result: Result) -> dict[str, Any]:
    """The figures at departure and after each share of the trip."""
    marks = np.linspace(0, result.time[-1], _LENGTHS + 1)
    peak = np.maximum.accumulate(result["vehicle.T_machine"])
    energy, distance, peak, cabin = (
        np.interp(marks, result.time, values)
        for values in (result["battery_energy"], result["distance"], peak, result["vehicle.T_cabin"])
    )
    return {
        "preheat_energy": energy[0],
        "trip_time": marks[1:],
        "distance": distance[1:],
        "drive_energy": energy[1:] - energy[0],
        "machine_peak": peak[1:],
        "cabin": cabin[1:],
    }


def _best(plain: dict[str, Any], preheated: list[dict[str, Any]], mark: int, source: str, limit: float) -> Choice:
    """Of the plans that save nearly the most, the one that takes the least energy."""

    def saved(row: dict[str, Any]) -> float:
        cost = row["preheat_energy"] if source == "battery" else 0.0
        return plain["drive_energy"][mark] - row["drive_energy"][mark] - cost

    allowed = [row for row in preheated if "error" not in row and row["machine_peak"][mark] <= limit]
    most = max(map(saved, allowed), default=0.0)
    good = [row for row in allowed if saved(row) >= max(_NEARLY_BEST * most, _LEAST_GAIN)]
    best = min(good, key=lambda row: row["preheat_energy"], default=plain)
    return Choice(
        heating=plain["heating"],
        source=source,
        ambient=plain["ambient"],
        trip_time=plain["trip_time"][mark],
        distance=plain["distance"][mark],
        power=best["power"],
        duration=best["duration"],
        preheat_energy=best["preheat_energy"],
        saved=saved(best),
        machine_peak=best["machine_peak"][mark],
        cabin_gain=best["cabin"][mark] - plain["cabin"][mark],
    )
