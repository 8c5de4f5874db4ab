"""The files of a drive or a study."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from acausal import Result
from acausal.results.files import write_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save_all(folder: str | os.PathLike[str], results: Mapping[str, Result], plots: Mapping[str, Figure]) -> list[Path]:
    """Write NAME.csv for each result and NAME.png for each plot. Returns their paths."""
    folder, paths = Path(folder), []
    folder.mkdir(parents=True, exist_ok=True)
    for name, result in results.items():
        paths.append(folder / re.sub(r'[<>:"/\\|?*]', "_", f"{name}.csv"))
        result.to_csv(paths[-1])
    for name, figure in plots.items():
        paths.append(folder / f"{name}.png")
        write_figure(figure, paths[-1])
    return paths
