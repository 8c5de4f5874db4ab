"""A Matplotlib figure as plots for plotly.js, so that each is drawn once, for both the PNG and the report."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

_MOST_POINTS = 6000
_DASHES = {"--": "dash", ":": "dot", "-.": "dashdot"}
_SYMBOLS = {"s": "square", "^": "triangle-up", "v": "triangle-down", "x": "x", "D": "diamond"}


def plots(figure: Figure) -> list[dict[str, Any]] | None:
    """One for each panel; None if the figure holds more than lines, bars and filled areas."""
    if not all(map(_is_plain, figure.axes)):
        return None
    return [{"data": _traces(axes), "layout": _layout(axes)} for axes in figure.axes]


def text(label: str) -> str:
    """plotly.js would read tags in it."""
    return html.escape(label.replace(r"\$", "$"), quote=False)


def _is_plain(axes: Axes) -> bool:
    bars = [bar for container in axes.containers if isinstance(container, BarContainer) for bar in container]
    areas_only = all(isinstance(collection, PolyCollection) for collection in axes.collections)
    return areas_only and len(bars) == len(axes.patches) and not axes.images and not axes.texts


def _colour(colour: Any, alpha: float | None = None) -> str:
    *rgb, opacity = to_rgba(colour, alpha)
    return f"rgba({', '.join(str(round(255 * part)) for part in rgb)}, {opacity:.2f})"


def _numbers(values: Any) -> list[float | None]:
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in np.asarray(values, dtype=float).tolist()]


def _thinned(points: np.ndarray) -> np.ndarray:
    """Of a long series, the lowest and the highest point of each stretch, so that no peak is lost."""
    if len(points) <= _MOST_POINTS:
        return points
    heights, stretches = np.nan_to_num(points[:, 1]), np.array_split(np.arange(len(points)), _MOST_POINTS // 2)
    extremes = [rows[pick(heights[rows])] for rows in stretches for pick in (np.argmin, np.argmax)]
    return points[np.unique([0, *extremes, len(points) - 1])]


def _named(label: Any) -> dict[str, Any]:
    is_named = bool(label) and not str(label).startswith("_")
    return {"name": text(str(label)) if is_named else "", "showlegend": is_named}


def _traces(axes: Axes) -> list[dict[str, Any]]:
    traces = []
    for area in axes.collections:
        for number, path in enumerate(area.get_paths()):
            x, y = _thinned(np.asarray(path.vertices)).T
            look = {"fill": "toself", "fillcolor": _colour(area.get_facecolor()[0]), "mode": "none"}
            traces.append({"x": _numbers(x), "y": _numbers(y), **look, **_named(not number and area.get_label())})
    traces += [_bars(container) for container in axes.containers if isinstance(container, BarContainer)]
    return traces + [_line(line) for line in axes.lines if line.get_transform() is axes.transData]


def _line(line: Line2D) -> dict[str, Any]:
    x, y = _thinned(np.asarray(line.get_xydata())).T
    colour, marker, style = _colour(line.get_color(), line.get_alpha()), str(line.get_marker()), line.get_linestyle()
    parts = [part for part, kind in (("lines", style), ("markers", marker)) if kind not in ("None", "", " ")]
    shape = {"steps-post": "hv", "steps-pre": "vh", "steps-mid": "hvh"}.get(line.get_drawstyle(), "linear")
    return {
        "x": _numbers(x),
        "y": _numbers(y),
        "mode": "+".join(parts) or "none",
        "line": {"color": colour, "width": 1.4 * line.get_linewidth(), "dash": _DASHES.get(str(style)), "shape": shape},
        "marker": {"color": colour, "symbol": _SYMBOLS.get(marker, "circle"), "size": 1.3 * line.get_markersize()},
        **_named(line.get_label()),
    }


def _bars(container: BarContainer) -> dict[str, Any]:
    boxes = np.array([[*bar.get_xy(), bar.get_width(), bar.get_height()] for bar in container]).reshape(-1, 4)
    is_lying = container.orientation == "horizontal"
    edge, base, width, length = boxes.T[[1, 0, 3, 2] if is_lying else [0, 1, 2, 3]]
    return {
        "type": "bar",
        "orientation": "h" if is_lying else "v",
        **dict(zip("yx" if is_lying else "xy", (_numbers(edge + width / 2), _numbers(length)), strict=True)),
        "base": _numbers(base),
        "width": _numbers(width),
        "marker": {"color": [_colour(bar.get_facecolor()) for bar in container]},
        **_named(container.get_label()),
    }


def _layout(axes: Axes) -> dict[str, Any]:
    layout: dict[str, Any] = {"title": {"text": text(axes.get_title())}, "barmode": "overlay"}
    for name, shared in (("x", axes.get_shared_x_axes()), ("y", axes.get_shared_y_axes())):
        axis = getattr(axes, f"{name}axis")
        labels = (getattr(other, f"get_{name}label")() for other in [axes, *shared.get_siblings(axes)])
        look = {"title": {"text": text(next(filter(None, labels), ""))}, "automargin": True, "exponentformat": "power"}
        look["type"] = "log" if axis.get_scale() == "log" else "linear"
        if axis.get_inverted():
            look["autorange"] = "reversed"
        if type(axis.get_major_formatter()).__name__ in ("StrCategoryFormatter", "FuncFormatter", "FixedFormatter"):
            ticks = axis.get_majorticklocs()
            look |= {"tickvals": _numbers(ticks), "ticktext": list(map(text, axis.major.formatter.format_ticks(ticks)))}
        layout[f"{name}axis"] = look
    limits = [line for line in axes.lines if line.get_transform() is not axes.transData]
    layout["shapes"] = [_limit(line, line.get_transform() is axes.get_yaxis_transform()) for line in limits]
    return layout


def _limit(line: Line2D, is_level: bool) -> dict[str, Any]:
    """A line right across the panel."""
    (x0, y0), (x1, y1) = np.asarray(line.get_xydata()).tolist()
    look = {"color": _colour(line.get_color()), "width": 1, "dash": _DASHES.get(str(line.get_linestyle()))}
    return {
        "type": "line",
        "xref" if is_level else "yref": "paper",
        "x0": x0,
        "x1": x1,
        "y0": y0,
        "y1": y1,
        "line": look,
    }
