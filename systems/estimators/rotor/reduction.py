"""The 17-node machine reduced to two nodes, by fitting them to its simulated runs."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from acausal import ModelWarning
from systems.cycles import Cycle, load_cycle
from systems.estimators.logs import Log
from systems.estimators.rotor.estimator import Estimate
from systems.estimators.rotor.fitting import RotorFit, fit_rotor
from systems.estimators.rotor.losses import envelope
from systems.machines import Conditions, Design, MachineRun, Profile
from systems.machines.design import MachineSource
from systems.machines.runs import Runner

_COOLANTS, _UNSEEN_COOLANT = (288.15, 343.15), 318.15
_POINTS, _DWELL, _RAMP = 16, 300.0, 10.0


@dataclass(frozen=True, eq=False)
class Reduction:
    """`unseen` is the estimate through a drive cycle, at a coolant temperature between those of the fit."""

    fit: RotorFit
    unseen: Estimate

    def to_dict(self) -> dict[str, Any]:
        rise = float(np.ptp(self.unseen.log["rotor"]))
        return self.fit.to_dict() | {
            "unseen": {"log": self.unseen.log.name, "rise_K": rise, **(self.unseen.errors or {})}
        }


def reduce_machine(machine: MachineSource, cycle: Cycle | str | os.PathLike[str] = "wltc3b") -> Reduction:
    """Fit to runs through scattered operating points with cold and hot coolant, and judge on the `cycle`."""
    runner, cycle = Runner(machine, within_envelope=True), load_cycle(cycle)
    driven = simulated_log(runner.run(cycle, Conditions(inlet=_UNSEEN_COOLANT)), cycle.name, _UNSEEN_COOLANT)
    logs = []
    for seed, coolant in enumerate(_COOLANTS):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # the points roam beyond a map's temperatures on purpose
            run = runner.run(_scattered(runner.design, seed), Conditions(inlet=coolant))
        logs.append(simulated_log(run, f"coolant at {coolant - 273.15:.0f} degC", coolant))
    found = fit_rotor(logs, runner.design.loss_model, hold_out=0)
    return Reduction(found, found.estimator.run(driven, "measured"))


def simulated_log(run: MachineRun, name: str, coolant: float, ambient: float = Conditions.ambient) -> Log:
    """What a drive would record, with its sensor in the end winding, and the rotor's temperature."""
    columns = {"speed": run.result["speed"], "torque": run.result["torque"], "rotor": run.result["machine.T_rotor"]}
    columns |= {"winding": run.temperatures["drive_end_winding"]}
    return Log(run.time, {**columns, "coolant": coolant, "ambient": ambient}, name)


def _scattered(design: Design, seed: int) -> Profile:
    """A Latin hypercube of speed and of load, motoring and generating, up to 60 % of the envelope."""
    from scipy.stats import qmc

    speed, load = qmc.LatinHypercube(2, seed=seed).random(_POINTS).T
    speed = design.max_speed * speed
    _, most = envelope(design.loss_model, speed)
    time = (_DWELL * np.arange(_POINTS)[:, None] + [0, _DWELL - _RAMP]).ravel()
    return Profile(time, np.repeat(speed, 2), np.repeat((load - 0.4) * most, 2))
