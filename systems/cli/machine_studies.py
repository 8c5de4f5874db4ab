"""`acausal study machine-...`: the studies of the electric machine, which share their flags."""

from collections.abc import Callable
from typing import Annotated

import typer

from systems.cli.common import Json, Out, answer, folder, note, working
from systems.cli.machine import Flow, Inlet, Machine, Maps, Voltage, conditions, rows_table

_STUDIES = {
    "machine-torque": ("constant_torque", "25", "30 minutes at 200 N m, from 1000 to 10000 rpm."),
    "machine-wltc": ("wltc", "25", "The machine's temperatures through WLTC."),
    "machine-highway": ("highway", "25", "The machine's temperatures at 125 km/h for 30 minutes."),
    "machine-accelerations": ("accelerations", "25", "The machine's temperatures through ten accelerations."),
    "machine-sensitivity": ("sensitivity", "25", "What 25 % more or less of a conductivity or resistance does."),
    "machine-loss-mode": ("loss_mode", "0", "600 s of loss mode at rest, and what it does for the transmission."),
    "machine-cooling": ("cooling_concepts", "25", "The twelve cooling concepts, and phase-change material's effect."),
}
"""By command: the function in systems.studies.machine, its usual ambient in degC, and its help."""


def add_to(app: typer.Typer) -> None:
    for name, (function, ambient, text) in _STUDIES.items():
        app.command(name, help=text)(_command(function, ambient))


def _command(function: str, usual_ambient: str) -> Callable[..., None]:
    def command(
        machine: Machine = "bmw-i3",
        maps: Maps = None,
        ambient: Annotated[
            str, typer.Option(metavar="T", help="The air's temperature, in degC if bare.")
        ] = usual_ambient,
        inlet: Inlet = None,
        flow: Flow = None,
        voltage: Voltage = None,
        as_json: Json = False,
        out: Out = None,
    ) -> None:
        from systems.machines import load_machine
        from systems.studies import machine as studies

        design, out = load_machine(machine, maps or ()), out and folder(out)
        with working(f"Running {design.name}") as progress:
            study = getattr(studies, function)(design, conditions(ambient, inlet, flow, voltage), progress)
        if out:
            study.save(out)
        answer(study.to_dict(), "\n\n".join([*map(rows_table, study.tables.values()), study.summary]), as_json)
        note(f"Wrote the tables and plots to {out}." if out else "For the time series and plots, add --out DIR.")

    return command
