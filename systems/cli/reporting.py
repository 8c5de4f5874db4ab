"""What a command was asked, and its HTML report."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any

from systems.cli.common import note

invocation: list[str] = []
"""The arguments of the command that is running."""


def input_files() -> list[Path]:
    """The files that the command names, but for one that it is to save."""
    given = [
        word for before, word in zip(["", *invocation], invocation, strict=False) if "--save" not in (before, word[:6])
    ]
    words = (
        re.sub(r"(?<=\.py):\w+$", "", word) for argument in given for word in {argument, *re.split("[=,]", argument)}
    )
    return sorted({Path(word) for word in words if os.path.isfile(word)})


def write_report(folder: Path, title: str, answer: str, **parts: Any) -> None:
    """`parts` are the tables, figures and results of a Report. The command and the files that it names are added."""
    from systems.report import Report

    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    inputs = {"command": join(["acausal", *invocation])} | {
        f"file {n}": file for n, file in enumerate(input_files(), 1)
    }
    Report(title, answer, inputs=inputs, **parts).save(folder / "report.html")
    note(f"Wrote {folder / 'report.html'}, with the tables and plots beside it.")
