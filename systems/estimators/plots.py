"""Plots of the estimates."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure

from acausal.results.plot import literal
from systems.estimators.machine_losses import LossEstimate
from systems.estimators.rotor.estimator import Estimate


def plot_rotor(estimates: Sequence[Estimate]) -> Figure:
    figure = Figure(figsize=(8, 0.6 + 3 * len(estimates)), layout="constrained")
    for axes, each in zip(figure.subplots(len(estimates), squeeze=False)[:, 0], estimates, strict=True):
        for key, colour in (("winding", "tab:orange"), ("coolant", "tab:cyan"), ("rotor", "black")):
            if key in each.log:
                axes.plot(each.log.time, each.log[key] - 273.15, color=colour, linewidth=1, label=f"{key}, in the log")
        axes.plot(each.log.time, each.rotor - 273.15, "--", color="tab:red", label="rotor, estimated")
        axes.set(title=literal(each.log.name), xlabel="time in s", ylabel="°C")
        axes.grid(alpha=0.3)
        axes.legend()
    return figure


def plot_losses(estimate: LossEstimate) -> Figure:
    figure, time = Figure(figsize=(8, 6.5), layout="constrained"), estimate.log.time
    above, below = figure.subplots(2, sharex=True)
    for name, loss in estimate.losses.items():
        above.plot(time, loss, linewidth=1, label=name)
    for name, T in estimate.temperatures.items():
        if name in estimate.residuals:
            below.plot(time, T - 273.15, linewidth=1, label=f"{name}, a sensor")
        elif name in ("winding", "drive_end_winding", "magnet", "field_winding"):
            below.plot(time, T - 273.15, "--", label=f"{name}, hidden")
    above.set(title=literal(estimate.log.name), ylabel="estimated loss in W")
    below.set(xlabel="time in s", ylabel="°C")
    for axes in (above, below):
        axes.grid(alpha=0.3)
        axes.legend()
    return figure
