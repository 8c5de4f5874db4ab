"""The two losses as sums of terms, each a coefficient in watts times a shape that the log gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from acausal import ModelError
from acausal.math import interpolate
from components.machine import DqModel, LossMap
from components.machine.materials import resistance_ratio
from systems.estimators.logs import Log

LossModel = DqModel | LossMap
Positive = Annotated[float, Field(gt=0)]
Source = Literal["columns", "map", "currents", "torque"]
NEEDS: dict[Source, tuple[str, ...]] = {
    "columns": ("stator_loss", "rotor_loss"),
    "currents": ("i_d", "i_q", "u_d", "u_q"),
    "torque": ("torque",),
    "map": ("torque",),
}
_WARM = 353.15


class Term(NamedTuple):
    """current^a voltage^b speed^c, each over its scale. `share` is the prior: its highest loss over the peak power."""

    node: str
    current: float
    voltage: float
    speed: float
    share: float
    factor: float


# The stator's shares and exponents follow the loss map of Paderborn University's 52 kW machine (wkirgsn/diss-wk): at
# no load its loss goes with voltage^1.25, and what a current adds beyond the copper with current^2 speed^1.5. The
# rotor's are assumed as a quarter of those, in two terms each so that a fit can shift the exponent.
TERMS = {
    "copper": Term("stator", 2, 0, 0, 0.005, 2.5),  # only what passes the measured winding by
    "stator_iron": Term("stator", 0, 1.25, 0, 0.01, 2),
    "stator_load": Term("stator", 2, 0, 1.5, 0.02, 2),
    "rotor_hysteresis": Term("rotor", 0, 1, 0, 0.0015, 2.5),
    "rotor_eddy": Term("rotor", 0, 2, 0, 0.001, 2.5),
    "rotor_load": Term("rotor", 2, 0, 1, 0.003, 2.5),
    "magnet_eddy": Term("rotor", 2, 0, 2, 0.006, 2.5),
    "friction": Term("rotor", 0, 0, 2, 0.0007, 2.5),
}


class Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Map(Stored):
    """Losses in W, indexed [speed][torque]. Both axes rise evenly, and torque is positive when motoring."""

    speed: list[float] = Field(min_length=2)
    torque: list[float] = Field(min_length=2)
    stator: list[list[float]]
    rotor: list[list[float]]

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        for axis in (self.speed, self.torque):
            if not (axis[-1] > axis[0] and np.allclose(axis, np.linspace(axis[0], axis[-1], len(axis)))):
                raise ValueError("its axes must rise evenly")
        if any(
            [len(row) for row in table] != [len(self.torque)] * len(self.speed) for table in (self.stator, self.rotor)
        ):
            raise ValueError("its tables need a value for each speed and torque")
        return self


class Losses(Stored):
    """Where the shapes come from. With `torque`, that stands for the current and the speed for the voltage.

    `scales` are the highest values of current, voltage and speed in the fitted logs.
    """

    source: Source
    scales: tuple[Positive, Positive, Positive] = (1.0, 1.0, 1.0)
    map: Map | None = None

    @model_validator(mode="after")
    def _has_its_map(self) -> Self:
        if (self.source == "map") != (self.map is not None):
            raise ValueError('a map and the source "map" go together')
        return self

    @property
    def terms(self) -> dict[str, str]:
        """Each with the node that it heats."""
        if self.source in ("currents", "torque"):
            return {name: term.node for name, term in TERMS.items()}
        return {"stator_loss": "stator", "rotor_loss": "rotor"} | ({"friction": "rotor"} if self.map else {})

    def shapes(self, log: Log) -> dict[str, np.ndarray]:
        if self.source == "columns":
            return {name: log[name] for name in self.terms}
        current, voltage, speed = (
            each / scale for each, scale in zip(_drive(log, self.source), self.scales, strict=True)
        )
        shapes = {
            name: current**term.current * voltage**term.voltage * speed**term.speed for name, term in TERMS.items()
        }
        shapes["copper"] *= resistance_ratio(log["winding"])
        if self.map:
            axes = [np.array(self.map.speed), np.array(self.map.torque)]
            point = np.abs(log["speed"]), np.where(log["speed"] < 0, -log["torque"], log["torque"])
            shapes |= {
                f"{node}_loss": interpolate(axes, np.array(getattr(self.map, node)), *point)
                for node in ("stator", "rotor")
            }
        return {name: shapes[name] for name in self.terms}


def _drive(log: Log, source: Source) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    speed = np.abs(log["speed"])
    if source == "currents":
        return np.hypot(log["i_d"], log["i_q"]), np.hypot(log["u_d"], log["u_q"]), speed
    return np.abs(log["torque"]), speed, speed


def choose_source(logs: Sequence[Log]) -> Source:
    """The best that all the logs allow."""
    for source, needs in NEEDS.items():
        if all(key in log for log in logs for key in needs):
            return source
    lacking = next(log for log in logs if "torque" not in log)
    raise ModelError(
        f"{lacking.name} has nothing to take the losses from. Every log needs the same of: stator loss and rotor loss; "
        "i_d, i_q, u_d and u_q; or torque."
    )


def losses_for(logs: Sequence[Log], source: Source, model: LossModel | None) -> Losses:
    if source == "columns":
        return Losses(source=source)
    highest = np.max([[each.max() for each in _drive(log, source)] for log in logs], axis=0)
    return Losses(source=source, scales=tuple(np.maximum(highest, 1.0)), map=None if model is None else _map(model))


def envelope(model: LossModel, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most torque, at the machine's own voltage and 80 degC."""
    if isinstance(model, DqModel):
        most = model.most_torque(speeds, model.voltage, _WARM)
        return -most, most
    return model.envelope(speeds, model.voltage[model.voltage.size // 2], _WARM)


def _map(model: LossModel) -> Map:
    speeds = np.linspace(0, model.max_speed if isinstance(model, DqModel) else model.speed[-1], 25)
    least, most = envelope(model, speeds)
    torques = np.linspace(least.min(), most.max(), 41)
    speed, torque = np.broadcast_arrays(speeds[:, None], torques.clip(least[:, None], most[:, None]))
    if isinstance(model, DqModel):
        parts = model.losses(speed, *model.currents(speed, torque, model.voltage, _WARM), _WARM, _WARM)
    else:
        voltage = model.voltage[model.voltage.size // 2]
        parts = {part: model.loss(part, speed, torque, voltage, _WARM) for part in model.parts}
    rotor = parts.get("rotor_iron", 0) + parts.get("magnet", 0) + parts.get("field_copper", 0) * resistance_ratio(_WARM)
    tables = {"stator": parts.get("stator_iron", 0), "rotor": rotor}
    rounded = {node: np.broadcast_to(table, speed.shape).round(2).tolist() for node, table in tables.items()}
    return Map(speed=speeds.tolist(), torque=torques.tolist(), **rounded)
