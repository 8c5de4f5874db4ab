"""The surroundings of a machine on the bench, and a plan for loss mode."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from acausal import ModelError, to_si
from components.machine.spec import Spec, number


@dataclass(frozen=True, kw_only=True)
class Conditions(Spec):
    """What is left out is the machine's own. Everything starts at `ambient`, unless there is a `T_start`."""

    ambient: float = number("K", 298.15, above=150)
    inlet: float | None = number("K", None, above=150)
    flow: float | None = number("m3/s", None, at_least=0, at_most=0.02)
    voltage: float | None = number("V", None)
    T_start: float | None = number("K", None, above=150)

    def parameters(self) -> dict[str, float]:
        """For a Bench."""
        given = {"ambient": self.ambient, "inlet": self.inlet, "flow": self.flow, "machine.voltage": self.voltage}
        given["T_start"] = self.T_start or self.ambient
        return {path: value for path, value in given.items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class LossModePlan(Spec):
    """Heat of `power` + (`gain` - 1) times the normal loss, and extra d-axis `current`, during the `spells`.

    Each spell is a start and an end; with none it is always on. The heat is shared in the ratio of `inverter`, `yoke`,
    `teeth` and `winding`.
    """

    power: float = number("W", 0.0, at_least=0)
    gain: float = number("", 1.0, at_least=1)
    current: float = number("A", 0.0, at_least=0)
    spells: Sequence[tuple[Any, Any]] = ()
    inverter: float = number("", 0.0, at_least=0)
    yoke: float = number("", 0.8, at_least=0)
    teeth: float = number("", 0.2, at_least=0)
    winding: float = number("", 0.0, at_least=0)

    def parameters(self) -> dict[str, Any]:
        """For a ProfileBench or a RoadBench."""
        in_machine = self.yoke + self.teeth + self.winding
        if not in_machine + self.inverter:
            raise ModelError("Loss mode's shares of inverter, yoke, teeth and winding are all 0.")
        edges = np.array([to_si(edge, "s", name="A spell of loss mode") for spell in self.spells for edge in spell])
        if (np.diff(edges) <= 0).any() or (edges < 0).any():
            raise ModelError(
                "Each spell of loss mode must end after it starts, and start after the one before it ends."
            )
        on = [0.0] + [1.0, 0.0] * len(self.spells) if self.spells else [1.0]
        return {
            "schedule.time": np.append(-1.0, edges),
            "schedule.values": on,
            "loss_mode.power": self.power,
            "loss_mode.gain": self.gain,
            "extra_current": self.current,
            "inverter_share": self.inverter / (self.inverter + in_machine),
            "machine.teeth_share": self.teeth / (in_machine or 1),
            "machine.winding_share": self.winding / (in_machine or 1),
        }
