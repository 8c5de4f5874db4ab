"""A synchronous machine in the dq frame, with constant inductances: its currents, its limits and its losses.

Currents and fluxes are peak phase values. The drive gives the torque asked for with the least copper loss (MTPA), and
weakens the field where the voltage demands it. The voltage limit is taken as a limit on the stator's flux, after
setting aside the drop across the hot winding at full current; so speed and voltage act only through their ratio.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import sqrt
from typing import NamedTuple

import numpy as np

from acausal import ModelError
from acausal.math import clip, interpolate, maximum, minimum
from acausal.typing import Value
from components.machine.materials import resistance_ratio
from components.machine.spec import Spec, count, number

_HOT_WINDING = 453.15
_MAGNET_TEMPERATURES = np.array([233.15, 313.15, 393.15, 473.15])
LOWEST_VOLTAGE_SHARE = 0.4
"""The tables reach the top speed down to this share of the rated voltage."""


class Tables(NamedTuple):
    """The drive's set points over `axes`: speed over available voltage, excitation, and torque over `peak`."""

    axes: tuple[np.ndarray, np.ndarray, np.ndarray]
    peak: np.ndarray  # over the first two axes
    best: np.ndarray  # the d-axis current with the least loss
    furthest: np.ndarray  # the one furthest from it, in loss mode's direction, that the limits allow
    field: np.ndarray  # the excitation over its full value


@dataclass(frozen=True, kw_only=True)
class DqModel(Spec):
    """`flux` is the magnets' at 20 degC, or the field winding's at `field_current`. Resistances are at 20 degC.

    The iron and magnet losses are given at `iron_frequency` and `iron_temperature`. The hysteresis loss goes with
    frequency and the square of the stator's flux. The others go with the square of frequency, and of the excitation
    (`eddy`) or the current over `max_current` (`load`); those in iron fall as it warms.
    """

    pole_pairs: int = count()
    resistance: float = number("ohm")
    d_inductance: float = number("H", at_most=1)
    q_inductance: float = number("H", at_most=1)
    flux: float = number("Wb")
    max_current: float = number("A")
    voltage: float = number("V")
    max_speed: float = number("rad/s", at_most=5000)  # which catches most rpm that were written with no unit
    max_torque: float | None = number("N m", None)
    max_power: float | None = number("W", None)
    field_current: float | None = number("A", None)
    field_resistance: float | None = number("ohm", None)
    flux_coefficient: float = number("1/K", -0.001, at_least=-0.004, at_most=0)
    iron_coefficient: float = number("1/K", 0.005, at_least=0, at_most=0.006)
    iron_frequency: float = number("Hz", 400.0)
    iron_temperature: float = number("K", 338.15, at_most=380)
    stator_hysteresis: float = number("W", at_least=0)
    stator_eddy: float = number("W", at_least=0)
    stator_load: float = number("W", 0.0, at_least=0)
    rotor_eddy: float = number("W", 0.0, at_least=0)
    rotor_load: float = number("W", 0.0, at_least=0)
    magnet_eddy: float = number("W", 0.0, at_least=0)
    magnet_load: float = number("W", 0.0, at_least=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.field_current is None) != (self.field_resistance is None):
            raise ModelError("A field winding needs both field_current and field_resistance.")
        if self.available(LOWEST_VOLTAGE_SHARE * self.voltage) <= 0:
            drop = self.voltage / sqrt(3) - self.available(self.voltage)
            raise ModelError(f"At max_current the hot resistance takes {drop:.3g} V a phase, too much of the voltage.")

    @property
    def wound(self) -> bool:
        return self.field_current is not None

    def available(self, voltage: Value) -> Value:
        """The peak phase voltage that a DC supply leaves for the flux."""
        return voltage / sqrt(3) - self.resistance * resistance_ratio(_HOT_WINDING) * self.max_current

    def remanence(self, T: Value) -> Value:
        """The magnets' flux over that at 20 degC."""
        return 1 + self.flux_coefficient * (T - 293.15)

    def torque_per_q_current(self, d: Value, excitation: Value) -> Value:
        return 1.5 * self.pole_pairs * (self.flux * excitation + (self.d_inductance - self.q_inductance) * d)

    def flux_squared(self, d: Value, q: Value, excitation: Value) -> Value:
        return (self.flux * excitation + self.d_inductance * d) ** 2 + (self.q_inductance * q) ** 2

    def most_torque(self, speed: Value, voltage: Value, T_magnet: Value) -> Value:
        """The envelope, within `max_torque` and `max_power`. It is the same for motoring and generating."""
        most = interpolate(self.tables.axes[:2], self.tables.peak, *self._place(speed, voltage, T_magnet))
        most = minimum(most, self.max_torque) if self.max_torque else most
        return minimum(most, self.max_power / maximum(abs(speed), 1.0)) if self.max_power else most

    def currents(
        self, speed: Value, torque: Value, voltage: Value, T_magnet: Value, extra_current: Value = 0.0
    ) -> tuple[Value, Value, Value]:
        """The d- and q-axis currents, and the excitation over its full value, for a torque within the envelope.

        The d-axis current is `extra_current` away from its best, or as far as the limits allow. It moves the way that
        adds reluctance torque: downwards, unless the d-axis inductance is the larger.
        """
        tables, place = self.tables, self._place(speed, voltage, T_magnet)
        point = (*place, abs(torque) / maximum(interpolate(tables.axes[:2], tables.peak, *place), 1e-9))
        best, furthest = (interpolate(tables.axes, values, *point) for values in (tables.best, tables.furthest))
        excitation = interpolate(tables.axes, tables.field, *point) if self.wound else place[1]
        d = best + clip(furthest - best, -extra_current, extra_current)
        return d, self._q(d, excitation, torque), excitation

    def _place(self, speed: Value, voltage: Value, T_magnet: Value) -> tuple[Value, Value]:
        available = self.available(maximum(voltage, LOWEST_VOLTAGE_SHARE * self.voltage))
        return abs(speed) / available, 1.0 if self.wound else self.remanence(T_magnet)

    def losses(
        self, speed: Value, d: Value, q: Value, excitation: Value, T_stator: Value, T_rotor: Value
    ) -> dict[str, Value]:
        """By part, with the copper at 20 degC and the two cores at those temperatures."""
        f = abs(speed) * self.pole_pairs / (2 * np.pi * self.iron_frequency)
        idle, load = f**2 * excitation**2, f**2 * (d**2 + q**2) / self.max_current**2
        hysteresis = self.stator_hysteresis * f * self.flux_squared(d, q, excitation) / self.flux**2
        in_rotor = self.magnet_eddy * idle + self.magnet_load * load
        if self.field_current and self.field_resistance:
            in_rotor = self.field_resistance * (self.field_current * excitation) ** 2
        return {
            "copper": 1.5 * self.resistance * (d**2 + q**2),
            "stator_iron": hysteresis + (self.stator_eddy * idle + self.stator_load * load) / self._iron(T_stator),
            "rotor_iron": (self.rotor_eddy * idle + self.rotor_load * load) / self._iron(T_rotor),
            "field_copper" if self.wound else "magnet": in_rotor,
        }

    def _iron(self, T: Value) -> Value:
        """The iron's resistivity over that at `iron_temperature`."""
        return (1 + self.iron_coefficient * (T - 293.15)) / (
            1 + self.iron_coefficient * (self.iron_temperature - 293.15)
        )

    @cached_property
    def tables(self) -> Tables:
        fastest = self.max_speed / self.available(LOWEST_VOLTAGE_SHARE * self.voltage)
        most_flux = self.flux * 1.1 + max(self.d_inductance, self.q_inductance) * self.max_current
        slowest = min(1 / (self.pole_pairs * most_flux), fastest / 2)  # up to here the voltage limits nothing
        ratios, shares = np.geomspace(slowest, fastest, 56), np.linspace(0, 1, 21)
        shares = np.unique(np.concatenate([shares, [0.005, 0.012, 0.025, 0.075, 0.975, 0.99]]))
        constant = self.wound or not self.flux_coefficient
        levels = np.array([0.5, 1.5]) if constant else self.remanence(_MAGNET_TEMPERATURES)[::-1]
        fields = np.linspace(0.01, 1, 56) ** 1.5 if self.wound else levels
        limit, excitation = 1 / (self.pole_pairs * ratios[:, None, None]), fields[None, :, None]
        if not self.wound and constant:
            excitation = np.ones_like(excitation)
        d_peak, peak = self._peak(limit, excitation)
        top = peak.max(axis=1, keepdims=True) if self.wound else peak
        torque = top * shares
        best, furthest = self._currents(limit, excitation, np.minimum(torque, peak), d_peak)
        field = np.broadcast_to(excitation, best.shape)
        if self.wound:
            losses = self.losses(0, best, self._q(best, field, torque), field, 293.15, 293.15)
            chosen = np.where(torque <= peak, losses["copper"] + losses["field_copper"], np.inf).argmin(
                1, keepdims=True
            )
            best, furthest, field = (np.take_along_axis(x, chosen, 1).repeat(2, 1) for x in (best, furthest, field))
            top, best[..., 0], field[..., 0] = top.repeat(2, 1), 0, 0
        return Tables((ratios, levels, shares), top[..., 0], best, furthest, field)

    def _q(self, d: Value, excitation: Value, torque: Value) -> Value:
        return torque / maximum(self.torque_per_q_current(d, excitation), 1e-12)

    def _peak(self, limit: np.ndarray, excitation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The d-axis current of the most torque within both limits, and that torque."""
        flux, most = self.flux * excitation, self.max_current

        def torque(d: np.ndarray) -> np.ndarray:
            by_voltage = (limit**2 - (flux + self.d_inductance * d) ** 2) / self.q_inductance**2
            return self.torque_per_q_current(d, excitation) * np.sqrt(np.minimum(most**2 - d**2, by_voltage).clip(0))

        low, high = (np.clip((sign * limit - flux) / self.d_inductance, -most, most) for sign in (-1, 1))
        d = _least(lambda d: -torque(d), *self._with_positive_torque(low, high, excitation))
        return d, torque(d).clip(0)

    def _with_positive_torque(self, low: Value, high: Value, excitation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """That range of d-axis current, less the part in which the reluctance torque would undo the main one."""
        saliency = self.d_inductance - self.q_inductance
        if not saliency:
            return low, high
        reversal = np.clip(-0.9 * self.flux * excitation / saliency, low, high)
        return (reversal, high) if saliency > 0 else (low, reversal)

    def _currents(
        self, limit: np.ndarray, excitation: np.ndarray, torque: np.ndarray, allowed: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The best and the furthest d-axis current for a torque, given one that is `allowed`.

        At one torque both current and flux are convex in the d-axis current, so those allowed form one interval.
        """

        def current_squared(d: np.ndarray) -> np.ndarray:
            return d**2 + self._q(d, excitation, torque) ** 2

        def edge(outside: np.ndarray) -> np.ndarray:
            inside = allowed + 0 * torque
            for _ in range(20):
                d = (inside + outside) / 2
                q = self._q(d, excitation, torque)
                holds = (d**2 + q**2 <= self.max_current**2) & (self.flux_squared(d, q, excitation) <= limit**2)
                inside, outside = np.where(holds, d, inside), np.where(holds, outside, d)
            return inside

        lowest, highest = map(edge, self._with_positive_torque(-self.max_current, self.max_current, excitation))
        best = _least(current_squared, lowest, highest)
        furthest = highest if self.d_inductance > self.q_inductance else lowest
        return np.where(torque > 0, best, np.clip(0, lowest, highest)), furthest


def _least(function: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Where a function with one valley is lowest, in each of many intervals at once."""
    for _ in range(22):
        middle, step = (low + high) / 2, (high - low) / 200
        rises = function(middle - step) < function(middle + step)
        low, high = np.where(rises, low, middle - step), np.where(rises, middle + step, high)
    return (low + high) / 2
