"""A machine's cross-section, coloured by temperature."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import degrees, pi

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle, Wedge

from components.machine.geometry import Geometry

_Ring = tuple[str, float, float]
_MM = 1e3


def plot_section(geometry: Geometry, temperatures: Mapping[str, float], title: str = "") -> Figure:
    """Across the shaft and along it, to scale. `temperatures` are in K, by the names of `node_paths`."""
    celsius = {name: T - 273.15 for name, T in temperatures.items()}
    boxes = list(_boxes(geometry))
    shown = [celsius[name] for name, *_ in boxes]
    coldest, hottest = min(shown), max(*shown, min(shown) + 1)
    colours = ScalarMappable(Normalize(coldest, hottest), colormaps["YlOrRd"])
    figure = Figure(figsize=(12, 5), layout="constrained")
    figure.suptitle(title, parse_math=False)
    across, along = figure.subplots(1, 2, width_ratios=[1, 1.25])

    def paint(axes: Axes, name: str, patch: Patch) -> None:
        patch.set(facecolor=colours.to_rgba(celsius[name]), edgecolor="0.25", linewidth=0.4)  # type: ignore[arg-type]
        axes.add_patch(patch)

    for name, patch in _across(geometry):
        paint(across, name, patch)
    for name, left, right, inner, outer in boxes:
        paint(along, name, Rectangle((left * _MM, inner * _MM), (right - left) * _MM, (outer - inner) * _MM))
    for name, (left, right, inner, outer) in {name: box for name, *box in reversed(boxes)}.items():
        words = name.removeprefix("drive_end_").removeprefix("far_end_").replace("_", " ")
        style = {
            "ha": "center",
            "va": "center",
            "fontsize": 7,
            "rotation": 90 if outer - inner > 1.5 * (right - left) else 0,
        }
        ink = "white" if celsius[name] > coldest + 0.7 * (hottest - coldest) else "black"
        middle = (left + right) / 2 * _MM, (inner + (0.15 if name.endswith("air") else 0.5) * (outer - inner)) * _MM
        along.text(*middle, f"{words} {celsius[name]:.0f}", color=ink, **style)
    for axes, label in ((across, "mm"), (along, "mm along the shaft, with the drive end on the left")):
        axes.set(aspect="equal", xlabel=label)
        axes.autoscale_view()
    figure.colorbar(colours, ax=along, label="°C", shrink=0.8)
    return figure


def _rings(geometry: Geometry) -> list[_Ring]:
    """Of the active part, from the shaft outwards, with inner and outer radii."""
    stator, rotor, magnets, field = geometry.stator, geometry.rotor, geometry.magnets, geometry.field_winding
    if magnets:
        name, inner, depth = "magnet", (magnets.diameter - magnets.thickness) / 2, magnets.thickness
    else:
        assert field is not None
        name, inner, depth = "field_winding", field.yoke_diameter / 2, field.coil_height
    outside = stator.outer_diameter / 2
    return [
        ("shaft", 0, rotor.inner_diameter / 2),
        ("rotor_yoke", rotor.inner_diameter / 2, inner),
        (name, inner, inner + depth),
        ("rotor_shoe", inner + depth, rotor.outer_diameter / 2),
        ("teeth", stator.bore / 2, stator.slot_radius),
        ("stator_yoke", stator.slot_radius, outside),
        ("housing", outside, outside + geometry.housing.thickness),
    ]


def _across(geometry: Geometry) -> Iterator[tuple[str, Patch]]:
    stator, field = geometry.stator, geometry.field_winding
    for name, inner, outer in _rings(geometry):
        yield name, Wedge((0, 0), outer * _MM, 0, 360, width=(outer - inner) * _MM)
    depth, half = stator.slot_depth * _MM, stator.slot_width * _MM / 2
    for slot in range(stator.slots):
        corner, angle = (stator.bore * _MM / 2 + 0.05 * depth, -half), degrees(2 * pi * slot / stator.slots)
        yield "winding", Rectangle(corner, 0.95 * depth, 2 * half, angle=angle, rotation_point=(0, 0))
    for pole in range(field.poles) if field else ():
        assert field is not None
        corner, size = (
            (field.yoke_diameter * _MM / 2, -field.pole_width * _MM / 2),
            (field.coil_height, field.pole_width),
        )
        yield (
            "rotor_yoke",
            Rectangle(corner, size[0] * _MM, size[1] * _MM, angle=360 * pole / field.poles, rotation_point=(0, 0)),
        )


def _boxes(geometry: Geometry) -> Iterator[tuple[str, float, float, float, float]]:
    """Of the upper half along the shaft: name, left, right, inner and outer. A later box covers an earlier one."""
    stator, housing, winding, bearings = geometry.stator, geometry.housing, geometry.winding, geometry.bearings
    core, bore, outside = stator.length / 2, stator.bore / 2, stator.outer_diameter / 2
    cap, end = core + housing.end_space, core + housing.end_space + housing.cap_thickness
    ends = (("drive_end", -1), ("far_end", 1))
    for side, sign in ends:
        yield f"{side}_air", *sorted((sign * core, sign * cap)), bearings.bore / 2, outside  # type: ignore[misc]
    for name, inner, outer in _rings(geometry):
        reach = end if name == "housing" else core
        yield name, -reach, reach, inner, (inner + outer) / 2 if name == "teeth" else outer
    yield "winding", -core, core, (bore + stator.slot_radius) / 2, stator.slot_radius
    for side, sign in ends:
        parts = [
            ("shaft", core, end, 0.0, bearings.bore / 2),
            (
                f"{side}_winding",
                core,
                core + winding.overhang,
                bore,
                bore + (winding.end_thickness or stator.slot_depth),
            ),
            (f"{side}_cap", cap, end, bearings.outer_diameter / 2, outside),
            (f"{side}_bearing", end - bearings.width, end, bearings.bore / 2, bearings.outer_diameter / 2),
        ]
        for name, near, far, inner, outer in parts:
            yield name, min(sign * near, sign * far), max(sign * near, sign * far), inner, outer
