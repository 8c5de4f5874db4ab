"""Plots of a result over time."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

if TYPE_CHECKING:
    from acausal.results.result import Result


def plot(result: Result, names: list[str], path: str | os.PathLike[str] | None) -> Figure:
    panels: dict[str, list[str]] = {}
    for name in names:
        is_absolute = name in result._entries and result._entries[name].unit == "K"
        panels.setdefault("°C" if is_absolute else result.unit(name), []).append(name)
    size = (8, 1 + 2.4 * len(panels))
    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size, layout="constrained")
    else:
        figure = Figure(figsize=size, layout="constrained")
    for axes, (unit, members) in zip(
        figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0], panels.items(), strict=True
    ):
        lines = [axes.plot(result.time, result[name] - (273.15 if unit == "°C" else 0))[0] for name in members]
        axes.legend(lines, [name.replace("$", r"\$") for name in members])
        axes.set_ylabel(unit)
        axes.grid(alpha=0.3)
    axes.set_xlabel("time in s")
    if path is not None:
        figure.savefig(path, dpi=120)
    return figure
