"""The two-node network fed from a log."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from acausal import Model, Option, Parameter, System, build
from components.machine import TwoNode
from components.signals import Table
from systems.estimators.logs import Log, interval_means
from systems.estimators.rotor.losses import Losses

INPUTS = {"speed": "speed", "coolant": "T_coolant", "winding": "T_winding", "ambient": "T_ambient", "flow": "flow"}
ROTOR, STATOR = "nodes.T_rotor", "nodes.T_stator"


class LoggedNetwork(System):
    """Each input is a table of its means between rows. The stator starts in balance with what is around it."""

    terms: Option[tuple[tuple[str, str], ...]] = Option("The terms of the losses, each with the node that it heats")
    follows_flow = Option(default=False)

    def compose(self) -> None:
        self.nodes = TwoNode(follows_flow=self.follows_flow, T_stator="steady", T_rotor=293.15)
        self.tables = {key: Table(time=[0.0], values=[293.15], hold=True) for key in inputs(self.follows_flow)}
        for key, table in self.tables.items():
            self.connect(table.y, getattr(self.nodes, INPUTS[key]))
        self.shapes = {name: Table(time=[0.0], values=[0.0], hold=True) for name, _ in self.terms}
        self.gains = {name: Parameter("W", default=1, at_least=0) for name, _ in self.terms}
        for node in ("stator", "rotor"):
            heat = sum(self.gains[name] * self.shapes[name].y for name, heated in self.terms if heated == node)
            setattr(self.nodes, f"{node}_loss", heat)


def inputs(follows_flow: bool) -> list[str]:
    return [key for key in INPUTS if follows_flow or key != "flow"]


@lru_cache
def _built(terms: tuple[tuple[str, str], ...], follows_flow: bool) -> Model:
    return build(LoggedNetwork(terms=terms, follows_flow=follows_flow))


def model_for(losses: Losses, follows_flow: bool) -> Model:
    return _built(tuple(losses.terms.items()), follows_flow)


def paths(network: Mapping[str, Any], coefficients: Mapping[str, Any]) -> dict[str, Any]:
    """The same values under their paths in a LoggedNetwork."""
    return {f"nodes.{name}": value for name, value in network.items()} | {
        f"gains[{name}]": value for name, value in coefficients.items()
    }


def thinned(log: Log, step: float) -> np.ndarray:
    """Rows at different times, about `step` apart, with the first and the last."""
    rows = np.unique((log.time - log.time[0]) // step, return_index=True)[1]
    return rows if log.time[rows[-1]] == log.time[-1] else np.append(rows, log.time.size - 1)


def tables(log: Log, rows: np.ndarray, losses: Losses, follows_flow: bool) -> dict[str, np.ndarray]:
    """The parameters that feed the log in, averaged between those rows. Time counts from the first."""
    signals = {f"tables[{key}]": np.abs(log[key]) for key in inputs(follows_flow)}
    signals |= {f"shapes[{name}]": shape for name, shape in losses.shapes(log).items()}
    starts = log.time[rows[:-1]] - log.time[0]
    return {f"{path}.time": starts for path in signals} | {
        f"{path}.values": interval_means(log.time, values, rows) for path, values in signals.items()
    }
