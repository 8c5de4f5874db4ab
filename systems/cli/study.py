"""`acausal study`: questions that take several runs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from systems.cli.common import CYCLE_FLAGS, Json, Out, answer, file_flags, folder, kelvin, note, table, working

if TYPE_CHECKING:
    from systems.studies import HeatUtilisation

app = typer.Typer(help="Answer a question that takes several runs.", no_args_is_help=True, rich_markup_mode=None)

Vehicle = Annotated[str, typer.Option(metavar="NAME_OR_FILE", help="A preset, a TOML file, or FILE.py[:NAME].")]
Cycles = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME_OR_FILE", help="A cycle; may be repeated. [default: wltc3b and nedc-variant]"),
]
Ambient = Annotated[
    str | None, typer.Option(metavar="T", help="Outside temperature, in degC if bare. [default: the cycle's, or -10]")
]


@app.command()
@file_flags(CYCLE_FLAGS)
def heat_utilisation(
    file_options: dict[str, str],
    cycle: Cycles = None,
    ambient: Ambient = None,
    vehicle: Vehicle = "thesis",
    as_json: Json = False,
    out: Out = None,
) -> None:
    """How much heater energy the machine's losses save, and whether preheating it pays."""
    from systems import studies
    from systems.cycles import load_cycle

    outside = kelvin(ambient, "--ambient")
    cycles = [load_cycle(source, **file_options) for source in cycle] if cycle else None
    out = out and folder(out)
    with working("Driving the three cases") as progress:
        study = studies.heat_utilisation(vehicle, cycles, outside, progress=progress)
    if out:
        study.save(out)
    answer(study.to_dict(), f"{_summary(study)}\n\n{study.verdict}", as_json)
    note(f"Wrote the time series and plots to {out}." if out else "For the time series and plots, add --out DIR.")


def _summary(study: HeatUtilisation) -> str:
    def megajoules(energy: float | None) -> str | None:
        return None if energy is None else f"{round(energy / 1e6, 2) + 0.0:.2f}"

    rows = []
    for each in study.comparisons:
        for run, saved in zip(each, (None, each.saved_by_losses, each.saved_by_preheat), strict=True):
            warm = "never" if run.time_to_setpoint is None else f"{run.time_to_setpoint:.0f}"
            energies = map(megajoules, (run.heater_energy, saved, run.preheat_energy or None))
            rows.append([run.cycle, run.case, *energies, warm, f"{run.energy_residual:.0e}"])
    headers = ["cycle", "case", "heater MJ", "further saving MJ", "preheat MJ", "set point after s", "residual"]
    return table(headers, rows, left=2)
