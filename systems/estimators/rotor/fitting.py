"""Identify the two-node network and its losses from logs that hold the rotor's temperature."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from acausal import Free, Measurement, Model, ModelError, ModelWarning, fit, sensitivities
from systems.estimators.logs import Log, LogSource, read_log
from systems.estimators.rotor import network
from systems.estimators.rotor.estimator import Estimate, Habit, RotorEstimator, conditions, ready
from systems.estimators.rotor.losses import TERMS, Losses, LossModel, Source, choose_source, losses_for
from systems.estimators.rotor.measures import error_measures

logger = logging.getLogger("acausal")

_READINGS = 25
"""A log counts as this many independent readings, each good to 1 K, whatever its length and its step."""
_SHORTEST_LOG, _FEWEST_ROWS = 60.0, 5
_KNOTS, _FINEST, _COARSEST = 250, 5.0, 30.0
_RTOL = 3e-4
_UNFELT, _HARDLY_FELT = 0.3, 1.0  # K RMS
_REACH = 4
"""The bounds lie this many standard deviations from a prior."""


@dataclass(frozen=True, eq=False)
class RotorFit:
    """`estimates` has a run through each log from its measured start, and again after each gap.

    `held_out` has the errors at the logs' ends, of a second fit that did not see them.
    """

    estimator: RotorEstimator
    estimates: list[Estimate]
    held_out: dict[str, float] | None = None

    @property
    def errors(self) -> dict[str, float]:
        """With equal weight for each log."""
        return error_measures([(each.rotor, each.log["rotor"]) for each in self.estimates])

    def to_dict(self) -> dict[str, Any]:
        estimator = self.estimator
        return self.errors | {
            "logs": [{"log": each.log.name, **(each.errors or {})} for each in self.estimates],
            "held_out": self.held_out,
            "losses_from": estimator.losses.source,
            "parameters": estimator.network | estimator.coefficients,
            "held_by_priors": estimator.held_by_priors,
            "unseen_effects": estimator.unseen_effects,
            "longest_step_s": estimator.longest_step(),
        }


def fit_rotor(
    logs: LogSource | Sequence[LogSource],
    loss_model: LossModel | None = None,
    *,
    hold_out: float = 0.3,
    **options: Any,
) -> RotorFit:
    """Fit to all rows of all logs. The losses are the `loss_model`'s, the logs' own, or else fitted terms.

    `hold_out` is the share at each log's end that a second fit leaves out, to be judged on. The options are those of
    `read_log`.
    """
    if not 0 <= hold_out <= 0.9:
        raise ModelError(f"The share to hold out is {hold_out:g}; it must be from 0 to 0.9.")
    read = [read_log(each, **options) for each in (logs if isinstance(logs, list | tuple) else [logs])]  # type: ignore[arg-type]
    if not read:
        raise ModelError("A fit needs at least one log.")
    source: Source = choose_source(read) if loss_model is None else "map"
    follows_flow = all("flow" in log for log in read) and _varies(np.concatenate([log["flow"] for log in read]))
    whole = [ready(log, source, follows_flow) for log in read]
    for log in whole:
        if not _stretches(log):
            raise ModelError(
                f"{log.name} is too short to fit: it needs {_SHORTEST_LOG:g} s of the rotor's temperature."
            )

    estimator = _identify(whole, losses_for(whole, source, loss_model), follows_flow)
    cuts = [int(np.searchsorted(log.time, log.time[-1] - hold_out * np.ptp(log.time), "right")) for log in whole]
    heads = [log.rows(slice(cut)) for log, cut in zip(whole, cuts, strict=True) if log.time[cut - 1] > log.time[0]]
    held_out = None
    if hold_out and len(heads) == len(whole) and all(map(_stretches, heads)):
        blind = _identify(heads, losses_for(heads, source, loss_model), follows_flow)
        pairs = [(_replay(blind, log).rotor[cut:], log["rotor"][cut:]) for log, cut in zip(whole, cuts, strict=True)]
        if pairs := [pair for pair in pairs if np.isfinite(pair[0] - pair[1]).any()]:
            held_out = {"share": hold_out} | error_measures(pairs)
    return RotorFit(estimator, [_replay(estimator, log) for log in whole], held_out)


def _varies(flow: np.ndarray) -> bool:
    low, high = np.nanpercentile(flow, [2, 98])
    return bool(low < 0.8 * high)


def _stretches(log: Log) -> list[slice]:
    """The rows between gaps, from the first to the last reading of the rotor, where they are enough to fit."""
    found = []
    for first, end in pairwise([0, *log.gaps, log.time.size]):
        rows = first + np.flatnonzero(np.isfinite(log["rotor"][first:end]))
        if rows.size >= _FEWEST_ROWS and log.time[rows[-1]] - log.time[rows[0]] >= _SHORTEST_LOG:
            found.append(slice(rows[0], rows[-1] + 1))
    return found


def _replay(estimator: RotorEstimator, log: Log) -> Estimate:
    temperatures = np.full((2, log.time.size), np.nan)
    for rows in _stretches(log):
        temperatures[:, rows] = estimator.follow(log.rows(rows), log["rotor"][rows.start])
    return Estimate(log, *temperatures)


def _identify(logs: list[Log], losses: Losses, follows_flow: bool) -> RotorEstimator:
    fixed = {"max_speed": max(1.0, *(np.abs(log["speed"]).max() for log in logs))}
    fixed |= {"max_flow": max(log["flow"].max() for log in logs)} if follows_flow else {}
    nodes, gains = _priors(logs, losses, follows_flow)
    model, priors = network.model_for(losses, follows_flow), network.paths(nodes, gains)
    names, found = dict(zip(priors, [*nodes, *gains], strict=True)), {path: each.start for path, each in priors.items()}
    data = [each for log in logs for each in _measurements(log, losses, follows_flow, network.paths(fixed, {}))]
    # What the logs cannot feel at all keeps its prior's value, which also shortens the search.
    effects = _effects(model, priors, found, data)
    free = {path: prior for path, prior in priors.items() if effects[path] > min(_UNFELT, 0.1 * max(effects.values()))}
    kept = {path: value for path, value in found.items() if path not in free}
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", ModelWarning)  # they name the model's paths; ours follow below
        given = [replace(each, parameters={**each.parameters, **kept}) for each in data]
        found |= fit(model, free, given, rtol=_RTOL, most_steps=30).values if free else {}
    values, effects = {names[path]: value for path, value in found.items()}, _effects(model, priors, found, data)
    if bounded := [names[path] for path, prior in free.items() if _is_at_bound(prior, found[path])]:
        logger.warning("The fit ran into the bounds of %s. Check the logs' columns and units.", ", ".join(bounded))
    spans = [
        {key: np.percentile(each, [1, 99]) for key, each in conditions(log, losses, follows_flow).items()}
        for log in logs
    ]
    return RotorEstimator(
        network=fixed | {name: values[name] for name in nodes},
        losses=losses,
        coefficients={name: values[name] for name in gains},
        fitted_range={
            key: (min(each[key][0] for each in spans), max(each[key][1] for each in spans)) for key in spans[0]
        },
        habits=[Habit.of(log) for log in logs],
        held_by_priors=[names[path] for path in priors if path in kept or effects[path] < _HARDLY_FELT],
    )


def _measurements(log: Log, losses: Losses, follows_flow: bool, fixed: dict[str, float]) -> list[Measurement]:
    step = float(np.clip(np.ptp(log.time) / _KNOTS, _FINEST, _COARSEST))
    parts = []
    for stretch in map(log.rows, _stretches(log)):
        rows, known = network.thinned(stretch, step), np.isfinite(stretch["rotor"])
        time = stretch.time - stretch.time[0]
        # Where the rotor is read less often than the rest, its readings seldom fall on the rows that are kept.
        read = np.flatnonzero(known)[np.unique(np.searchsorted(time[known], time[rows]), return_index=True)[0]]
        given = fixed | network.tables(stretch, rows, losses, follows_flow) | {network.ROTOR: stretch["rotor"][0]}
        parts.append((time[read], stretch["rotor"][read], given))
    weight = _READINGS / sum(time.size for time, _, _ in parts)
    return [
        Measurement(
            time, {network.ROTOR: rotor}, parameters=given, noise={network.ROTOR: 1}, weight=weight, name=log.name
        )
        for time, rotor, given in parts
    ]


def _within(centre: float, factor: float) -> Free:
    return Free(centre / factor**_REACH, centre * factor**_REACH, start=centre, factor=factor)


def _priors(logs: list[Log], losses: Losses, follows_flow: bool) -> tuple[dict[str, Free], dict[str, Free]]:
    """For a liquid-cooled machine. Only ratios act on a temperature, so all is sized by the peak power."""
    shapes = [losses.shapes(log) for log in logs]
    peaks = {name: max(1e-3, *(each[name].max() for each in shapes)) for name in losses.terms}
    power = max(1.0, *map(_peak_power, logs))
    if "rotor_loss" in peaks:
        # The rotor's loss is given in watts, and is about 1 % of the power in the machine that the rest is sized for.
        power = max(power, 100 * peaks["rotor_loss"], 30 * peaks["stator_loss"])
    gains = {
        name: _within(TERMS[name].share * power / peak, TERMS[name].factor) if name in TERMS else _within(1, 1.2)
        for name, peak in peaks.items()
    }
    resistance = 5e4 / power  # the figures below are for 50 kW
    nodes = {
        "C_stator": _within(6e3 / resistance, 2),
        "C_rotor": _within(8e3 / resistance, 2),
        "R_cs": _within(0.02 * resistance, 2),
        "alpha_cs": Free(-0.006, 0, start=-0.0015, spread=0.001),
        "R_sw": _within(0.02 * resistance, 2),
    }
    for pair, floor, factor in (("sr", 0.1, 2), ("wr", 0.25, 2), ("ra", 0.6, 3)):
        nodes[f"R_{pair}"] = _within(floor * resistance, factor * 1.25)
        nodes[f"a_{pair}"] = _within(floor * resistance, factor)
        nodes[f"b_{pair}"] = _within(0.25, 1.5)
    if follows_flow:
        nodes |= {"a_cs": _within(0.015 * resistance, 2), "b_cs": _within(0.3, 1.5)}
    return nodes, gains


def _peak_power(log: Log) -> float:
    if "torque" in log and np.isfinite(log["torque"]).any():
        return float(np.nanpercentile(np.abs(log["torque"] * log["speed"]), 99))
    if all(key in log for key in ("i_d", "i_q", "u_d", "u_q")):
        return 1.5 * float(np.nanpercentile(np.abs(log["u_d"] * log["i_d"] + log["u_q"] * log["i_q"]), 99))
    return 0.0


def _is_at_bound(prior: Free, value: float) -> bool:
    return prior.factor is not None and not 1.01 * prior.lowest < value < prior.highest / 1.01


def _effects(
    model: Model, free: dict[str, Free], values: dict[str, float], data: list[Measurement]
) -> dict[str, float]:
    """How far one standard deviation of each prior moves the rotor in the logs, in K RMS."""
    squares = dict.fromkeys(free, 0.0)
    for each in data:
        given = {**each.parameters, **values}
        slopes = sensitivities(model, network.ROTOR, list(free), times=each.time, parameters=given, rtol=_RTOL)
        for path, prior in free.items():
            deviation = prior.spread or values[path] * np.log(prior.factor or 1)
            squares[path] += each.weight * np.sum((deviation * slopes[network.ROTOR, path]) ** 2)
    total = sum(each.weight * each.time.size for each in data)
    return {path: (square / total) ** 0.5 for path, square in squares.items()}
