"""Whether the drive is strong enough for the cycle."""

from acausal import Component, Input, Output, Parameter, der, expect, require
from acausal.math import maximum, minimum, smooth_step
from acausal.typing import Conditions, Equations
from components.smoothing import CREEP_SPEED

_TOLERATED, _TOO_MUCH = 2 / 3.6, 10 / 3.6
_CATCHING_UP = 2.0
"""s. The time constant with which a driver makes up lost speed, where the drive can."""
_LIMITER = 0.5
"""m/s above the top speed, at which the force is gone."""


class DriveLimits(Component):
    """Adds up the speed by which a vehicle with these limits would fall behind its cycle.

    It warns at 2 km/h, the tolerance of a test on rollers, and stops the run at 10 km/h. It does not slow the vehicle.
    """

    speed = Input("m/s", "Of the cycle")
    force = Input("N", "That the cycle needs at the tyres")
    mass = Input("kg", "With the rotating parts", above=0)
    top_force = Parameter("N", "The most that the drive gives at the tyres", default=8000.0, above=0)
    top_power = Parameter("W", "The most that it gives there", default=160e3, above=0)
    top_speed = Parameter("m/s", "Of the vehicle", default="180 km/h", above=0)
    shortfall = Output("m/s", "The cycle's speed less that within reach", start=0, nominal=1e3)

    def equations(self) -> Equations:
        reached = self.speed - self.shortfall
        limiter = smooth_step(reached - self.top_speed, _LIMITER, 0.0)
        available = limiter * minimum(self.top_force, self.top_power / maximum(reached, CREEP_SPEED))
        yield der(self.shortfall) == maximum((self.force - available) / self.mass, -self.shortfall / _CATCHING_UP)

    def conditions(self) -> Conditions:
        cause = "The trip asks for more than top_force, top_power or top_speed"
        yield expect(
            self.shortfall < _TOLERATED,
            f"the vehicle cannot follow the cycle within 2 km/h, and is computed as if it could. {cause}",
        )
        yield require(self.shortfall < _TOO_MUCH, f"the vehicle cannot follow the cycle: it is 10 km/h short. {cause}")
