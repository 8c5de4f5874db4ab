"""General-purpose feedback. Each controller takes its units from what it is connected to."""

from acausal import Component, Discrete, Input, Output, Parameter, Variable, der, require, when
from acausal.math import clip, maximum
from acausal.typing import Conditions, Equations, Events

_STIFFNESS = 10.0
"""A clamped integral slows down only once the headroom is this many times smaller than the error."""


class Relay(Component):
    """Gives `above` once the input has risen past `high`, and `below` once it has fallen past `low`."""

    low = Input("{u}", "Lower threshold")
    high = Input("{u}", "Upper threshold")
    below = Parameter("{y}", "Output after falling past the lower threshold", default=0)
    above = Parameter("{y}", "Output after rising past the upper threshold", default=1)
    u = Input("{u}")
    y = Output("{y}")
    is_above = Discrete("", "1 from the upper threshold until the lower one", start=0)

    def equations(self) -> Equations:
        yield self.y == self.is_above * self.above + (1 - self.is_above) * self.below

    def events(self) -> Events:
        yield when(self.u > self.high, is_above=1)
        yield when(self.u < self.low, is_above=0)

    def conditions(self) -> Conditions:
        yield require(self.low <= self.high, "`low` must not be above `high`")


class PI(Component):
    """A proportional-integral controller with a limited output, and anti-windup by back-calculation.

    With e = setpoint - measured, y = gain (e + integral of e / integral_time), cut to the limits.
    """

    gain = Parameter("{y}/{u}", "Negative where more output lowers the measured value")
    integral_time = Parameter("s", above=0)
    lowest = Parameter("{y}", "Lower limit of the output", default=-1e30)
    highest = Parameter("{y}", "Upper limit of the output", default=1e30)
    tracking_time = Parameter("s", "How fast the integral is pulled back at a limit", default=integral_time, above=0)
    setpoint = Input("{u}")
    measured = Input("{u}")
    y = Output("{y}")
    integral = Variable("delta_{y}", "The integral's share of the output", start=0)

    def equations(self) -> Equations:
        proportional = self.gain * (self.setpoint - self.measured)
        wanted = proportional + self.integral
        yield self.y == clip(wanted, self.lowest, self.highest)
        yield der(self.integral) == proportional / self.integral_time + (self.y - wanted) / self.tracking_time

    def conditions(self) -> Conditions:
        yield require(self.lowest <= self.highest, "`lowest` must not be above `highest`")


class ClampedPI(Component):
    """A PI controller from 0 to `ceiling`, whose integral rests while the output is at the ceiling.

    It has nothing to unwind after a long spell there, such as a warm-up, and so hardly overshoots.
    """

    error = Input("", "Set point less measured value, over the proportional band")
    ceiling = Input("", "Upper limit of the output", default=1.0, at_least=0)
    integral_time = Parameter("s", above=0)
    y = Output("")
    integral = Variable("", "The integral's share of the output", start=0, nominal=10.0)

    def equations(self) -> Equations:
        wanted = self.error + self.integral
        headroom = maximum(self.ceiling - wanted, 0.0)
        yield self.y == clip(wanted, 0.0, self.ceiling)
        yield self.integral_time * der(self.integral) == clip(self.error, -self.integral, _STIFFNESS * headroom)
