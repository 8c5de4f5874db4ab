"""What a study of the machine returns."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas
from matplotlib.figure import Figure

from acausal.results.files import write_csv, write_figure
from systems.machines import MachineRun

Row = dict[str, Any]
Progress = Callable[[float], None] | None


@dataclass(frozen=True, kw_only=True)
class MachineStudy:
    """`tables` answer the question, with units in their keys. `details` are tables too long to print."""

    machine: str
    summary: str
    tables: dict[str, list[Row]]
    figures: dict[str, Callable[[], Figure]]
    details: dict[str, list[Row]] = field(default_factory=dict)
    runs: dict[str, MachineRun] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {"machine": self.machine, "summary": self.summary, **self.tables, **self.details}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Each table and run as CSV, and each figure as PNG."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for name, rows in (self.tables | self.details).items():
            write_csv(pandas.DataFrame(rows), folder / f"{name}.csv")
        for name, run in self.runs.items():
            stem = re.sub(r"\W+", "-", name)
            write_csv(run.to_dataframe(), folder / f"run-{stem}.csv")
        for name, draw in self.figures.items():
            write_figure(draw(), folder / f"{name}.png")


def peaks(run: MachineRun) -> Row:
    """The figures that most studies give for a run."""
    result = run.result
    return {
        "winding_degC": result["machine.T_winding"].max() - 273.15,
        "rotor_degC": result["machine.T_rotor"].max() - 273.15,
        "yoke_degC": result["machine.T"].max() - 273.15,
        "mean_loss_W": run.energies["machine_heat"] / run.time[-1],
        "limit_after_s": run.time_to_limit,
    }
