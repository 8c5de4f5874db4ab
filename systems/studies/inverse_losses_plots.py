"""Plots of the inverse study."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

if TYPE_CHECKING:
    from systems.studies.inverse_losses_measured import MeasuredLosses
    from systems.studies.inverse_losses_runs import InverseLosses


def plot_sources(study: InverseLosses) -> Figure:
    figure, mission = Figure(figsize=(8, 9), layout="constrained"), study.mission
    for axes, case in zip(figure.subplots(len(study.cases), sharex=True), study.cases, strict=True):
        for name in case.unknowns:
            colour = f"C{list(mission.losses).index(name)}"
            axes.plot(mission.time, case.chosen.found[name], color=colour, linewidth=0.7, label=name)
            axes.plot(mission.time, mission.losses[name], color="black", linewidth=0.7)
        axes.set(title=f"{case.chosen.found.future_steps} future steps; the true losses in black", ylabel="loss in W")
        axes.grid(alpha=0.3)
        axes.legend(loc="upper right")
    axes.set_xlabel("time in s")
    return figure


def plot_future_steps(study: InverseLosses) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for case in study.cases:
        steps = [trial.found.future_steps for trial in case.by_future_steps]
        shares = [100 * trial.loss_error / study.peak_loss for trial in case.by_future_steps]
        (line,) = axes.semilogy(steps, shares, label=", ".join(case.unknowns))
        axes.plot(
            case.chosen.found.future_steps, 100 * case.chosen.loss_error / study.peak_loss, "o", color=line.get_color()
        )
    axes.set(xlabel="future steps of 1 s", ylabel="RMS loss error in % of the peak total loss")
    axes.set_title("The dots mark the steps that are chosen from the noise")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    return figure


def plot_measured(study: MeasuredLosses) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(study.time[0], study.split, color="0.92", label="the network is calibrated here")
    axes.plot(study.time, study.identified, linewidth=0.8, label="identified from the stator's temperatures")
    axes.plot(study.time, study.balance, color="black", linewidth=0.6, label="electrical minus shaft power")
    axes.set(xlabel="time in s", ylabel="total loss in W")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
