"""Fit the `bmw-i3` vehicle to TU Munich's winter trips, and check it on trips left out.

    python calibration/bmw_i3.py FOLDER_OF_TRIPS [PLOT.png]

It prints the numbers that systems/vehicles/presets/bmw-i3.toml marks as "calibrated: fit", and the tables of
docs/bmw-i3.md. Each fold is fitted without its trips, which are then driven by the whole vehicle.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from bmw_i3_stages import PRESET, Stage, heating_stage, road_stage
from bmw_i3_trips import ZERO, RoadTrip, read_trip
from matplotlib.figure import Figure

from acausal import Result
from systems import drive
from systems.cycles import Cycle, load_cycle

FOLDS = 5
POWERS = ("battery", "heater")


def fitted(stages: Sequence[Stage], without: Sequence[str] = ()) -> dict[str, float]:
    values = {}
    for stage in stages:
        found = stage.fit(without)
        print(f"Left out: {', '.join(without) or 'none'}\n{found}\n", flush=True)
        values |= {path.removeprefix(stage.prefix): value for path, value in found.values.items()}
    return values


def energies(trip: RoadTrip, run: Result, name: str) -> tuple[float, float]:
    """Measured and predicted, in kWh, over the sound part of the log."""
    span = np.array([trip.sound_from, trip.time[-1]])
    measured = trip.energy(getattr(trip, f"{name}_power"), span)
    return np.ptp(measured) / 3.6e6, np.ptp(np.interp(span, run.time, run[f"{name}_energy"])) / 3.6e6


def print_errors(runs: dict[RoadTrip, Result]) -> None:
    misses = []
    for trip, run in runs.items():
        (battery, battery_run), (heater, heater_run) = (energies(trip, run, name) for name in POWERS)
        cabin = np.interp(trip.time, run.time, run["vehicle.T_cabin"])
        head, sensor = (cabin[-1] - readings[-600:].mean() for readings in (trip.T_head, trip.T_sensor))
        rmse = np.sqrt(np.mean((cabin - trip.T_head)[trip.time >= trip.sound_from] ** 2))
        misses.append([100 * (battery_run / battery - 1), 100 * (heater_run / heater - 1), rmse, head, sensor])
        print(
            f"| {trip.name[4:]} | {trip.cycle.distance / 1e3:.1f} | {np.mean(trip.cycle.ambient) - ZERO:.1f} "
            f"| {trip.starts['cabin_start'] - ZERO:.1f} | {battery:.2f} | {misses[-1][0]:+.1f} | {heater:.2f} "
            f"| {misses[-1][1]:+.1f} | {rmse:.1f} | {head:+.1f} | {sensor:+.1f} |"
        )
    print("| Mean absolute | | | | | {:.1f} | | {:.1f} | {:.1f} | {:.1f} | {:.1f} |\n".format(*np.abs(misses).mean(0)))


def plot(runs: dict[RoadTrip, Result]) -> Figure:
    figure = Figure(figsize=(10, 8.5), layout="constrained")
    panels = figure.subplots(4, 4).ravel()
    for axes, name in zip(panels, POWERS, strict=False):
        pairs = np.array([energies(trip, run, name) for trip, run in runs.items()])
        ends, target = np.array([0, 1.1 * pairs.max()]), {"battery": 0.05, "heater": 0.15}[name]
        axes.fill_between(ends, (1 - target) * ends, (1 + target) * ends, color="0.88")
        axes.plot(*pairs.T, "k.")
        axes.set(title=f"{name} in kWh, ±{target:.0%}", xlabel="measured", ylabel="predicted")
    for axes, (trip, run) in zip(panels[3:], runs.items(), strict=False):
        edges = np.arange(0, trip.time[-1], 10.0)
        for readings, path, scale, offset, colour, label in (
            (trip.heater_power, "heater_power", 1 / 200, 0, "C3", "heater in 200 W"),
            (trip.T_head, "T_cabin", 1, ZERO, "C0", "cabin in °C"),
        ):
            logged = trip.means(readings, edges) * scale - offset
            axes.plot((edges[1:] - 5) / 60, logged, colour, alpha=0.4, linewidth=1, label=f"{label}, measured")
            axes.plot(run.time / 60, run[f"vehicle.{path}"] * scale - offset, colour, label=f"{label}, predicted")
        axes.set(title=trip.name[4:], ylim=(0, 33))
    panels[2].axis("off")
    panels[2].legend(*panels[3].get_legend_handles_labels(), loc="center", frameon=False, fontsize="small")
    figure.supxlabel("time in min", fontsize="medium")
    return figure


def print_range_loss(values: dict[str, float]) -> None:
    """At -7 degC against 24 degC with the climate control off, as the AAA compared them."""
    city, highway = load_cycle("udds"), load_cycle("hwfet")
    speed = np.concatenate([city.speed, highway.speed] * 2)
    off = {"layout.air_conditioning": False, "heating_loop.heater.rated_power": 0}
    for cycle in (Cycle("udds and hwfet, twice", np.arange(speed.size), speed), city, highway):
        mild, unheated, heated = (
            drive(PRESET, cycle, f"{ambient} degC", parameters=values | changes).range / 1e3
            for ambient, changes in ((24, off), (-7, off), (-7, {}))
        )
        print(f"| {cycle.name} | {mild:.0f} | {heated:.0f} | {1 - heated / mild:.0%} | {1 - unheated / mild:.0%} |")


def main(folder: str, picture: str | None = None) -> None:
    trips = [read_trip(path) for path in sorted(Path(folder).glob("Trip*.csv"))]
    if len(trips) < FOLDS:
        sys.exit(f"{folder} must hold at least {FOLDS} files named Trip*.csv.")
    stages = [road_stage(trips), heating_stage(trips)]
    print_range_loss(fitted(stages))

    values = {}
    for fold in (trips[first::FOLDS] for first in range(FOLDS)):
        values |= dict.fromkeys(fold, fitted(stages, [trip.name for trip in fold]))
    runs = {trip: drive(PRESET, trip.cycle, parameters=values[trip], **trip.starts).result for trip in trips}
    print_errors(runs)
    if picture:
        plot(runs).savefig(picture, dpi=80)

    print("With every cabin started at the temperature at the driver's head:")
    starts = {trip: trip.starts | {"cabin_start": trip.T_head[0]} for trip in trips}
    print_errors({trip: drive(PRESET, trip.cycle, parameters=values[trip], **starts[trip]).result for trip in trips})


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
