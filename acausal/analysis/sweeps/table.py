"""The outcome of a sweep."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from acausal.analysis.sweeps.store import opened
from acausal.errors import ModelError, UnknownNameError, suggest
from acausal.results.files import write_csv

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_MOST_LINES = 10


@dataclass(frozen=True, repr=False)
class Sweep:
    """A row for each run, in the order asked for: the `varied` values, the outputs, and any `warning` or `error`."""

    rows: list[dict[str, Any]]
    varied: list[str]
    resumed: int = 0
    """How many rows were in the store already."""

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Sweep:
        """The latest sweep in a store, finished or not."""
        with opened(path, create=False) as store:
            planned = store.planned()
        rows = [
            varied | ({"error": "Not run yet."} if outcome is None else outcome) | varied for varied, outcome in planned
        ]
        return cls(rows, list(dict.fromkeys(name for varied, _ in planned for name in varied)))

    @property
    def outputs(self) -> list[str]:
        others = {*self.varied, "warning", "error"}
        return list(dict.fromkeys(name for row in self.rows for name in row if name not in others))

    @property
    def failed(self) -> list[dict[str, Any]]:
        return [row for row in self.rows if "error" in row]

    def to_dataframe(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame(self.rows, columns=[*self.varied, *self.outputs, "warning", "error"])

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        write_csv(self.to_dataframe(), path)

    def plot(self, output: str, *, path: str | os.PathLike[str] | None = None) -> Figure:
        """A grid as lines over its longest axis; anything else as points, with a panel for each varied name."""
        from acausal.results.plot import finish, literal, new_figure

        if output not in self.outputs:
            raise UnknownNameError(f"The sweep has no output '{output}'. {suggest(output, self.outputs)}")
        if not self.varied:
            raise ModelError("The sweep varied nothing to plot over.")
        frame = self.to_dataframe().dropna(subset=output)
        for name in self.varied:
            if frame[name].dtype.kind not in "fi":
                frame[name] = frame[name].map(lambda value: literal(str(value)))
        along = max(self.varied, key=lambda name: (frame[name].dtype.kind in "fi", frame[name].nunique()))
        others = [name for name in self.varied if name != along]
        lines = list(frame.groupby(others, sort=False)) if others else [((), frame)]
        is_grid = len(lines) <= _MOST_LINES and (len(lines) < len(frame) or len(frame) == 1)
        panels = [along] if is_grid else self.varied
        figure = new_figure(max(7, 3.2 * len(panels)), 4.2, path)
        row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        for axes, name in zip(row, panels, strict=True):
            if is_grid:
                is_number = frame[name].dtype.kind in "fi"
                ordered = [part.sort_values(name) if is_number else part for _, part in lines]
                drawn = [axes.plot(part[name], part[output], "o-" if is_number else "o")[0] for part in ordered]
                for line, (key, _) in zip(drawn, lines, strict=True):
                    line.set_label(", ".join(map(str, key)))
                if others:
                    axes.legend(handles=drawn, title=literal(", ".join(others)))
            else:
                axes.plot(frame[name], frame[output], ".")
            axes.set_xlabel(literal(name))
            axes.grid(alpha=0.3)
        row[0].set_ylabel(literal(output))
        return finish(figure, path)

    def _repr_html_(self) -> str:
        return self.to_dataframe().to_html(max_rows=40, na_rep="")

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.rows)} runs over {', '.join(self.varied)}; {len(self.failed)} failed>"
