"""Consumers that regulate their own power."""

from acausal import Input, require, supplied
from acausal.math import maximum, sqrt
from acausal.typing import Balances, Conditions, Equations, Value
from components.electrical import TwoPin


class PowerLoad(TwoPin):
    """Draws a power, or gives it back.

    It is told the voltage and the resistance of its source, and solves v i = power for itself. That spares the model
    a nonlinear loop, and always picks the smaller of the two currents.
    """

    power = Input("W", "Negative in regeneration")
    source_voltage = Input("V", "Between a and b without this load", above=0)
    source_resistance = Input("ohm", "Fall of that voltage with this load's current", default=0.0, at_least=0)

    @property
    def _reserve(self) -> Value:
        """1 at no power, and 0 at the most that the source can give."""
        return 1 - 4 * self.source_resistance * self.power / self.source_voltage**2

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.i == 2 * self.power / (self.source_voltage * (1 + sqrt(maximum(self._reserve, 1e-9))))

    def conditions(self) -> Conditions:
        yield require(
            self._reserve > 0,
            "the battery cannot deliver the power asked of it: its voltage has fallen to half. "
            "It is too cold or too small for this trip",
        )

    def balances(self) -> Balances:
        yield supplied(-self.v * self.i)
