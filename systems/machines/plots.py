"""Plots of ratings and runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import pi

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from systems.machines.design import CONCEPTS
from systems.machines.rating import Rating
from systems.machines.runs import MachineRun

RPM = 30 / pi
_MARKERS = {"winding": "o", "magnet": "s", "drive": "^"}
_SHOWN = {"winding", "drive_end_winding", "magnet", "field_winding", "teeth", "stator_yoke", "housing"}
_SHOWN |= {"drive_end_bearing", "coolant", "transmission"}


def panels(title: str, labels: Sequence[str], along: str) -> tuple[Figure, list[Axes]]:
    """One above another, with a y label each."""
    figure = Figure(figsize=(9, 0.8 + 2.8 * len(labels)), layout="constrained")
    figure.suptitle(title, parse_math=False)
    column = list(figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0])
    for axes, label in zip(column, labels, strict=True):
        axes.set_ylabel(label)
        axes.grid(alpha=0.3)
    column[-1].set_xlabel(along)
    return figure, column


def legend(axes: Axes) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def plot_envelope(ratings: Sequence[Rating], title: str) -> Figure:
    """Continuous torque and power over speed. A marker's shape says which limit binds."""
    figure, (torque, power) = panels(title, ["continuous torque in N m", "continuous power in kW"], "speed in rpm")
    for number, cooling in enumerate(dict.fromkeys(rating.cooling for rating in ratings)):
        own = sorted((rating for rating in ratings if rating.cooling == cooling), key=lambda rating: rating.speed)
        concept = cooling if cooling in CONCEPTS else f"V0{number % 10}"
        colour, style = f"C{concept[2]}", "--" if concept[1] == "1" else "-"
        speeds, limits = np.array([each.speed * RPM for each in own]), np.array([each.limit for each in own])
        for axes, values in ((torque, [each.torque for each in own]), (power, [each.power / 1e3 for each in own])):
            axes.plot(speeds, values, style, color=colour, linewidth=3.5 if concept[2] == "0" else 1.2, label=cooling)
            for limit, marker in _MARKERS.items():
                axes.plot(
                    speeds[limits == limit], np.array(values)[limits == limit], marker, color=colour, markersize=4
                )
    for axes in (torque, power):
        axes.set_ylim(bottom=0)
    legend(torque)
    keys = [Line2D([], [], color="0.3", marker=marker, linestyle="", label=limit) for limit, marker in _MARKERS.items()]
    power.legend(handles=keys, title="limit", loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return figure


def plot_run(run: MachineRun, title: str) -> Figure:
    """Speed and torque, the losses by part, and the main temperatures."""
    figure, (load, loss, heat) = panels(title, ["speed and torque", "loss in kW", "temperature in °C"], "time in s")
    load.plot(run.time, run.result["speed"] * RPM / 100, linewidth=1, label="speed in 100 rpm", zorder=3)
    load.plot(run.time, run.result["torque"], linewidth=0.8, label="torque in N m")
    losses = {name.replace("_", " "): values / 1e3 for name, values in run.losses.items() if values.any()}
    if losses:
        loss.stackplot(run.time, *losses.values(), labels=list(losses), linewidth=0)
        legend(loss)
    for name, values in run.temperatures.items():
        if name in _SHOWN:
            heat.plot(run.time, values - 273.15, linewidth=1.2, label=name.replace("_", " "))
    legend(load)
    legend(heat)
    return figure


def plot_cases(runs: Mapping[str, MachineRun], title: str, paths: Mapping[str, str]) -> Figure:
    """A panel for each of `paths`, temperatures by label, with a line for each run."""
    figure, column = panels(title, [f"{label} in °C" for label in paths], "time in s")
    for axes, path in zip(column, paths.values(), strict=True):
        for name, run in runs.items():
            axes.plot(run.time, run.result[path] - 273.15, linewidth=1.2, label=name)
    legend(column[0])
    return figure
