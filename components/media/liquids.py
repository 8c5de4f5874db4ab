"""Liquids. Their properties depend on temperature alone, and take numbers, arrays and expressions in SI units."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial
from numbers import Real
from typing import Any, ClassVar, Literal

import numpy as np

from acausal import ModelError, require, to_si
from acausal.math import clip, exp
from acausal.typing import Conditions, Value
from components.media.liquid_fit import ZERO_CELSIUS, LiquidFit, Samples, coolprop_samples, fit_liquid, polynomial

__all__ = ["ConstantLiquid", "Glycol", "Liquid", "Oil", "Water"]


class Liquid:
    """What the liquid blocks ask of a medium. Enthalpy is zero at 0 degC, and its slope is the specific heat."""

    fluid: ClassVar[str] = "liquid"

    @property
    def _fit(self) -> LiquidFit:
        raise NotImplementedError

    @property
    def T_min(self) -> float:
        return self._fit.T_min

    @property
    def T_max(self) -> float:
        return self._fit.T_max

    def density(self, T: Value) -> Value:
        return polynomial(self._fit.density, self._fit.reduced(T))

    def specific_heat(self, T: Value) -> Value:
        return polynomial(self._fit.specific_heat, self._fit.reduced(T))

    def conductivity(self, T: Value) -> Value:
        return polynomial(self._fit.conductivity, self._fit.reduced(T))

    def viscosity(self, T: Value) -> Value:
        """The dynamic viscosity."""
        return 1e-3 * exp(polynomial(self._fit.log_viscosity, self._fit.reduced(T)))

    def enthalpy(self, T: Value) -> Value:
        x, series = self._fit.reduced(T), self._fit.specific_heat
        integral = x * polynomial([100 * c / power for power, c in enumerate(series, start=1)], x)
        return integral + polynomial(series, x) * (T - clip(T, self.T_min, self.T_max))

    def temperature(self, h: Value) -> Value:
        """The inverse of `enthalpy`."""
        lowest, highest, series = self._inverse
        T = polynomial(series, (clip(h, lowest, highest) - lowest) / (highest - lowest))
        return T + (h - self.enthalpy(T)) / self.specific_heat(T)  # from so close, one Newton step reaches rounding

    @cached_property
    def _inverse(self) -> tuple[float, float, list[float]]:
        """The range of enthalpy, and temperature as a polynomial over it that is exact at both ends."""
        T = self.T_min + (self.T_max - self.T_min) * (1 - np.cos(np.linspace(0, np.pi, 11))) / 2
        h = self.enthalpy(T)
        series = np.polynomial.polynomial.polyfit((h - h[0]) / (h[-1] - h[0]), T, len(T) - 1)
        return float(h[0]), float(h[-1]), series.tolist()

    def conditions(self, T: Value) -> Conditions:
        """Stop a run in which `T` leaves the range."""
        # The margin lets a liquid rest at the very limit without rounding taking it over.
        yield require(T > self.T_min - 1e-3, f"{self} is below its lower limit of {_celsius(self.T_min)}")
        yield require(T < self.T_max + 1e-3, f"{self} is above its upper limit of {_celsius(self.T_max)}")


@dataclass(frozen=True)
class Glycol(Liquid):
    """Ethylene glycol in water, from its freezing point to 125 degC.

    `fraction` is the glycol's share `by` "mass", or by "volume" of the two liquids before mixing, at 20 degC.
    The data are CoolProp's MEG. They end at 100 degC and 60 % by mass, and are extrapolated from there, up to 70 %.
    """

    fraction: float = 0.5
    by: Literal["mass", "volume"] = "mass"

    def __post_init__(self) -> None:
        if self.by not in ("mass", "volume"):
            raise ModelError(f'Glycol\'s `by` is {self.by!r}; it must be "mass" or "volume".')
        if not (isinstance(self.fraction, Real) and 0 <= self.fraction <= 1 and self.mass_fraction <= 0.7):
            raise ModelError(
                f"Glycol's fraction is {self.fraction!r}; it must be a number from 0 to 0.7 by mass, or to 0.67 by "
                "volume. For 50 % write Glycol(0.5)."
            )

    @property
    def mass_fraction(self) -> float:
        if self.by == "mass":
            return float(self.fraction)
        glycol, water = 1113.5 * self.fraction, 998.2 * (1 - self.fraction)
        return float(glycol / (glycol + water))

    @cached_property
    def _fit(self) -> LiquidFit:
        return fit_liquid(f"MEG {self.mass_fraction:.9f}", self._source, None, ZERO_CELSIUS + 125)

    def _source(self) -> tuple[Samples, float, float]:
        from CoolProp.CoolProp import PropsSI

        known = min(self.mass_fraction, 0.6)
        fluid, weaker = f"INCOMP::MEG[{known:.9f}]", "INCOMP::MEG[0.599]"
        beyond = (self.mass_fraction - known) / 0.001

        def samples(T: np.ndarray) -> np.ndarray:
            values = coolprop_samples(fluid, T)
            return values + beyond * (values - coolprop_samples(weaker, T)) if beyond else values

        return samples, PropsSI("T_freeze", weaker if beyond else fluid), PropsSI("Tmax", fluid)

    def __str__(self) -> str:
        return f"glycol in water ({100 * self.fraction:g} % by {self.by})"


@dataclass(frozen=True)
class Water(Liquid):
    """Liquid water from 0 to 150 degC, after CoolProp's reference equations at 5 bar."""

    @cached_property
    def _fit(self) -> LiquidFit:
        hottest = ZERO_CELSIUS + 150
        return fit_liquid("Water", lambda: (partial(coolprop_samples, "Water"), 273.16, hottest), ZERO_CELSIUS, hottest)

    def __str__(self) -> str:
        return "water"


@dataclass(frozen=True)
class Oil(Liquid):
    """A light mineral oil from -40 to 200 degC: CoolProp's PNF, extrapolated below -10 degC."""

    @cached_property
    def _fit(self) -> LiquidFit:
        source = partial(coolprop_samples, "INCOMP::PNF"), 263.15, 588.15
        return fit_liquid("PNF", lambda: source, ZERO_CELSIUS - 40, ZERO_CELSIUS + 200)

    def __str__(self) -> str:
        return "oil"


@dataclass(frozen=True, init=False, repr=False)
class ConstantLiquid(Liquid):
    """A liquid whose properties do not change, as from a data sheet. Values may carry units."""

    _values: tuple[float, ...] = field(init=False)
    _UNITS: ClassVar[dict[str, str]] = {
        "density": "kg/m3",
        "specific_heat": "J/(kg K)",
        "viscosity": "Pa s",
        "conductivity": "W/(m K)",
        "T_min": "K",
        "T_max": "K",
    }

    def __init__(
        self,
        density: Any,
        specific_heat: Any,
        viscosity: Any = 1e-3,
        conductivity: Any = 0.6,
        T_min: Any = 1.0,
        T_max: Any = 2000.0,
    ) -> None:
        given = zip(self._UNITS.items(), (density, specific_heat, viscosity, conductivity, T_min, T_max), strict=True)
        object.__setattr__(self, "_values", tuple(_positive(name, value, unit) for (name, unit), value in given))
        if self.T_min >= self.T_max:
            raise ModelError(f"ConstantLiquid's T_min is {self.T_min:g} K; it must be below T_max, {self.T_max:g} K.")

    @property
    def T_min(self) -> float:
        return self._values[4]

    @property
    def T_max(self) -> float:
        return self._values[5]

    def density(self, T: Value) -> Value:
        return _like(T, self._values[0])

    def specific_heat(self, T: Value) -> Value:
        return _like(T, self._values[1])

    def viscosity(self, T: Value) -> Value:
        return _like(T, self._values[2])

    def conductivity(self, T: Value) -> Value:
        return _like(T, self._values[3])

    def enthalpy(self, T: Value) -> Value:
        return self.specific_heat(T) * (T - ZERO_CELSIUS)

    def temperature(self, h: Value) -> Value:
        return ZERO_CELSIUS + h / self.specific_heat(h)

    def __repr__(self) -> str:
        named = zip(self._UNITS, self._values, strict=True)
        return f"ConstantLiquid({', '.join(f'{name}={value:g}' for name, value in named)})"

    def __str__(self) -> str:
        return "the liquid"


def _celsius(T: float) -> str:
    return f"{round(T - ZERO_CELSIUS, 1):g} degC"


def _like(T: Value, constant: float) -> Value:
    return np.full(T.shape, constant) if isinstance(T, np.ndarray) else constant


def _positive(name: str, given: Any, unit: str) -> float:
    value = to_si(given, unit, name=f"ConstantLiquid's {name}")
    if np.ndim(value) or not 0 < value < np.inf:
        raise ModelError(f"ConstantLiquid's {name} is {given!r}; it must be one number above 0 {unit}.")
    return float(value)
