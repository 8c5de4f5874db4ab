"""The report's page."""

from __future__ import annotations

import base64
import io
import os
import platform
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from acausal import ModelError, Result
from acausal.results.files import replacing
from systems.report import zoomable
from systems.report.sankey import sankey

_PACKAGES = ("acausal", "casadi", "CoolProp", "numpy", "scipy")


@dataclass(frozen=True)
class Report:
    """`tables` are lists of rows by column name. Each of `results` gets its energy audit, and the first its schematic
    and parameters. `inputs` are whatever else repeats the study, by name; a Path among them is quoted in full.
    """

    title: str
    answer: str
    _: KW_ONLY
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    figures: Mapping[str, Figure] = field(default_factory=dict)
    results: Mapping[str, Result] = field(default_factory=dict)
    inputs: Mapping[str, Any] = field(default_factory=dict)

    def html(self) -> str:
        import jinja2
        from plotly.offline import get_plotlyjs

        environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        environment.filters["cell"] = _cell
        template = environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
        first = next(iter(self.results.values()), None)
        return template.render(
            report=self,
            figures=[_figure(name, figure) for name, figure in self.figures.items()],
            audits=[(name, result.audit(), sankey(result)) for name, result in self.results.items()],
            warnings=list(dict.fromkeys(note for result in self.results.values() for note in result.warnings)),
            schematics=_schematics(first) if first else {},
            parameters=[(name, value, first.unit(name)) for name, value in first.parameters.items()] if first else [],
            inputs=[(name, _cell(value), _quoted(value)) for name, value in self.inputs.items()],
            versions={"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES},
            plotly=get_plotlyjs(),
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        with replacing(path) as draft:
            draft.write_text(self.html(), encoding="utf-8", errors="replace")


def _cell(value: Any) -> str:
    return "\N{EN DASH}" if value is None else f"{value:.5g}" if isinstance(value, float) else str(value)


def _figure(name: str, figure: Figure) -> dict[str, Any]:
    plots, picture = zoomable.plots(figure), io.BytesIO()
    if plots is None:
        figure.savefig(picture, format="png", dpi=130)
    title = name.replace("-", " ").replace("_", " ")
    return {
        "title": title[:1].upper() + title[1:],
        "plots": plots,
        "png": base64.b64encode(picture.getvalue()).decode(),
    }


def _schematics(result: Result) -> dict[str, str]:
    """Folded and opened. A vehicle or a machine is shown without the rig that feeds it."""
    subject = next(
        (name for name in ("vehicle", "machine") if any(path.startswith(f"{name}.") for path in result.final)), ""
    )
    found: dict[str, str] = {}
    for label, depth in (("folded", 0), ("open", 1)):
        try:
            picture = result.diagram(depth, of=subject)
        except ModelError:  # too many blocks to draw
            break
        if picture not in found.values():
            found[label] = str(picture)
    return found


def _quoted(value: Any) -> str | None:
    """A small text file's content; of a large or binary one, its checksum."""
    import hashlib

    from systems.files.text import decode

    if not (isinstance(value, Path) and value.is_file()):
        return None
    content = value.read_bytes()
    return (
        len(content) < 50_000 and decode(content)
    ) or f"{len(content)} bytes, SHA-256 {hashlib.sha256(content).hexdigest()}"
