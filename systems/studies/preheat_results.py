"""What the preheating study finds."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from acausal import Result
from acausal.results.files import write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SOURCES = ("battery", "grid")
_ZERO = 273.15
_NAMES = {"ptc": "the PTC", "heat-pump": "the heat pump", None: "its own heating"}


class Choice(NamedTuple):
    """The best plan for one trip, in SI units; with no power if none pays.

    `saved` is the battery's energy against no preheating, net of the preheating where the battery is its `source`.
    """

    heating: str | None
    source: str
    ambient: float
    trip_time: float
    distance: float
    power: float
    duration: float
    preheat_energy: float
    saved: float
    machine_peak: float
    cabin_gain: float
    """How much warmer the cabin is at the trip's end."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "heating": self.heating,
            "source": self.source,
            "ambient_degC": round(self.ambient - _ZERO, 9),
            "trip_s": self.trip_time,
            "distance_m": self.distance,
            "power_W": self.power,
            "duration_s": self.duration,
            "preheat_energy_J": self.preheat_energy,
            "saved_J": self.saved,
            "machine_peak_degC": self.machine_peak - _ZERO,
            "cabin_gain_K": self.cabin_gain,
        }


@dataclass(frozen=True)
class Preheat:
    """`runs` are all the plans that were tried, and `example` is the run of the one that saves most."""

    cycle: str
    machine_limit: float
    choices: list[Choice]
    runs: list[dict[str, Any]] = field(repr=False)
    example: Result = field(repr=False)

    def groups(self) -> dict[tuple[str | None, str], list[Choice]]:
        """By heating and source."""
        found: dict[tuple[str | None, str], list[Choice]] = {}
        for choice in self.choices:
            found.setdefault((choice.heating, choice.source), []).append(choice)
        return found

    @property
    def verdict(self) -> str:
        lines = []
        for (heating, source), choices in self.groups().items():
            paying, best = [each for each in choices if each.power], max(choices, key=lambda each: each.saved)
            outcome = f"pays on {len(paying)} of {len(choices)} trips" if paying else "never pays"
            if paying:
                outcome += f", and saves the battery up to {best.saved / 1e6:.2f} MJ"
                outcome += f" for {best.preheat_energy / 1e6:.2f} MJ from the grid" if source == "grid" else " net"
            lines.append(f"With {_NAMES[heating]}, preheating from the {source} {outcome}.")
        if failed := [run for run in self.runs if "error" in run]:
            lines.append(f"{len(failed)} of {len(self.runs)} plans were left out, the first thus: {failed[0]['error']}")
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        return {"cycle": self.cycle, "choices": [each.to_dict() for each in self.choices], "verdict": self.verdict}

    def plots(self) -> dict[str, Figure]:
        """The map of where preheating pays, by name."""
        from matplotlib.figure import Figure

        groups, most = self.groups(), max(max(each.saved for each in self.choices) / 1e6, 0.1)
        figure = Figure(figsize=(11, 0.4 + 1.8 * len(groups)), layout="constrained")
        panels = figure.subplots(len(groups) // 2, 2, squeeze=False)
        for axes, ((heating, source), choices) in zip(panels.flat, groups.items(), strict=True):
            ambients = list(dict.fromkeys(each.ambient for each in choices))
            saved = np.reshape([each.saved / 1e6 for each in choices], (len(ambients), -1))
            image = axes.imshow(saved, cmap="Greens", vmin=0, vmax=most, origin="lower", aspect="auto")
            for (row, column), each in zip(np.ndindex(saved.shape), choices, strict=True):
                plan = f"{each.saved / 1e6:.2f} MJ\n{each.power / 1e3:g} kW, {each.duration / 60:g} min"
                ink = "white" if each.saved / 1e6 > 0.6 * most else "black"
                axes.text(column, row, plan if each.power else "none", ha="center", va="center", fontsize=8, color=ink)
            trips = [
                f"{each.trip_time / 60:.3g} min\n{each.distance / 1e3:.1f} km" for each in choices[: saved.shape[1]]
            ]
            axes.set_xticks(range(len(trips)), trips)
            axes.set_yticks(range(len(ambients)), [f"{ambient - _ZERO:.4g} °C" for ambient in ambients])
            axes.set_title(f"with {_NAMES[heating]}, from the {source}")
        figure.colorbar(image, ax=panels, label="battery energy saved in MJ", shrink=0.8)
        return {"where-preheating-pays": figure}

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the choices as CSV, the example's time series and the map. Returns their paths."""
        import pandas

        from systems.driving.saving import save_all

        paths = save_all(folder, {"best-plan": self.example}, self.plots())
        write_csv(pandas.DataFrame(self.to_dict()["choices"]), path := Path(folder, "choices.csv"))
        return [*paths, path]
