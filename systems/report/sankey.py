"""The energy audit as a Sankey diagram."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import Any

from acausal import ModelError, Result
from systems.report.zoomable import text

_LEAST_SHARE = 0.004
_COLOURS = {"in": "#0072b2", "out": "#d55e00", "stored": "#009e73", "released": "#009e73", "unexplained": "#cc0000"}


def sankey(result: Result) -> dict[str, Any] | None:
    """From the blocks where energy enters the model or leaves a store, to those where it leaves or is stored.

    Where fluid enters in one block and leaves in another, only the difference means anything, so they count as one.
    """
    audit = result.audit()
    amounts: dict[tuple[str, str], float] = defaultdict(float)
    passing = _ends_of_open_flows(result)
    for block, supplied in audit.supplied.items():
        amounts[" + ".join(passing) if _group(block) in passing else _group(block), "flow"] += supplied
        amounts[_group(block), "store"] -= audit.blocks[block].stored
    total = max(sum(abs(amount) for amount in amounts.values()) / 2, abs(audit.imbalance))
    if not total:
        return None
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for (block, kind), amount in sorted(amounts.items(), key=lambda item: -abs(item[1])):
        side = {"flow": ("out", "in"), "store": ("stored", "released")}[kind][amount > 0]
        flows[block if abs(amount) >= _LEAST_SHARE * total else "others", side] += amount
    flows["imbalance", "unexplained"] = -audit.imbalance
    shown = {key: amount for key, amount in flows.items() if abs(amount) >= _LEAST_SHARE * total / 4}
    size, unit = next((size, unit) for size, unit in ((1e6, "MJ"), (1e3, "kJ"), (0.0, "J")) if total >= size)
    values = [abs(amount) / (size or 1) for amount in shown.values()]
    labels = [f"{text(block)}, {side}: {value:.3g} {unit}" for (block, side), value in zip(shown, values, strict=True)]
    colours = [_COLOURS[side] for _, side in shown]
    ends = [(number, 0) if amount > 0 else (0, number) for number, amount in enumerate(shown.values(), start=1)]
    trace = {
        "type": "sankey",
        "valuesuffix": f" {unit}",
        "valueformat": ".3f",
        "node": {
            "label": ["", *labels],
            "color": ["#5f6368", *colours],
            "pad": 14,
            "thickness": 14,
            "line": {"width": 0},
        },
        "link": {
            "source": [source for source, _ in ends],
            "target": [target for _, target in ends],
            "value": values,
            "color": [
                f"rgba({', '.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))}, 0.25)" for colour in colours
            ],
        },
    }
    return {"data": [trace], "layout": {"height": 140 + 28 * len(shown)}}


def _ends_of_open_flows(result: Result) -> list[str]:
    masses: dict[str, float] = defaultdict(float)
    with suppress(ModelError):  # a model without fluids
        for block, supplied in result.audit("mass").supplied.items():
            masses[_group(block)] += supplied
    return [block for block, mass in masses.items() if abs(mass) > 1.0]


def _group(block: str) -> str:
    """Two levels down, not counting the trip around a vehicle."""
    return ".".join(block.removeprefix("vehicle.").split(".")[:2]).partition("[")[0]
