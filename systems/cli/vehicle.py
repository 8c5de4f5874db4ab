"""`acausal vehicle`: a preset's file, to edit."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from systems.cli.common import Json, answer


def vehicle(
    name: Annotated[str, typer.Argument(help="A preset's name.")] = "thesis",
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it to this new file.")] = None,
    as_json: Json = False,
) -> None:
    """Print a vehicle preset as TOML, or save a copy to edit and pass as --vehicle."""
    from acausal.errors import ModelError, suggest
    from systems.files.toml import preset_names, save_settings
    from systems.vehicles.load import PRESETS

    if name.lower() not in (names := preset_names(PRESETS)):
        raise ModelError(f"There is no vehicle preset '{name}'. {suggest(name, names)}")
    text = (PRESETS / f"{name.lower()}.toml").read_text(encoding="utf-8")
    path = save and save_settings(name, save, PRESETS)
    shown = f"Wrote {path}. Use it as --vehicle {path}" if path else text.rstrip()
    answer({"vehicle": name.lower(), "toml": text, "file": path}, shown, as_json)
