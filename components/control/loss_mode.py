"""Running a machine badly on purpose, for its heat."""

from acausal import Component, Input, Output, Parameter, time
from acausal.math import where
from acausal.typing import Equations


class LossMode(Component):
    """From `start` for `duration`, extra_loss = power + (gain - 1) normal_loss; at other times nothing.

    For a schedule of several spells, feed `power` or `gain` from a Table.
    """

    power = Input("W", "Constant extra loss", default=0.0, at_least=0)
    gain = Input("", "Loss in loss mode over the normal loss", default=1.0, at_least=1)
    normal_loss = Input("W", "The machine's loss without loss mode; only a gain needs it", default=0.0)
    start = Parameter("s", "Time at which loss mode begins", default=0.0)
    duration = Parameter("s", "How long it lasts", default=1e9, at_least=0)
    extra_loss = Output("W")

    def equations(self) -> Equations:
        active = (time >= self.start) & (time < self.start + self.duration)
        yield self.extra_loss == where(active, self.power + (self.gain - 1) * self.normal_loss, 0.0)
