"""The elements of a circuit."""

from acausal import Component, Input, Option, Output, Parameter, der, stored, supplied
from acausal.domains import ElectricalPort, ThermalPort
from acausal.math import where
from acausal.typing import Balances, Equations


class Ground(Component):
    """Zero potential. Each circuit needs one."""

    port = ElectricalPort()

    def equations(self) -> Equations:
        yield self.port.v == 0


class TwoPin(Component):
    """Base of the blocks with two terminals. Each adds one equation between `v` and `i`."""

    a = ElectricalPort("The positive terminal")
    b = ElectricalPort("The negative terminal")
    v = Output("V", "Potential of a above b", start=0)
    i = Output("A", "Current through the block from a to b", start=0)

    def equations(self) -> Equations:
        yield self.v == self.a.v - self.b.v
        yield self.a.i == self.i
        yield self.b.i == -self.i


class Resistor(TwoPin):
    """A resistor. With `heat_port`, its loss goes to the port `heat`, whose temperature it follows."""

    resistance = Parameter("ohm", "At the reference temperature", at_least=0)
    temperature_coefficient = Parameter("1/K", "Relative change of resistance", default=0)
    T_reference = Parameter("K", default=293.15)
    heat_port = Option("Without it, the loss leaves the model", default=False, choices=(False, True))

    def compose(self) -> None:
        if self.heat_port:
            self.heat = ThermalPort()

    def equations(self) -> Equations:
        yield from super().equations()
        if self.heat_port:
            warming = self.heat.T - self.T_reference
            yield self.v == self.resistance * (1 + self.temperature_coefficient * warming) * self.i
            yield self.heat.Q == -self.v * self.i
        else:
            yield self.v == self.resistance * self.i

    def balances(self) -> Balances:
        if not self.heat_port:
            yield supplied(-self.v * self.i)


class Capacitor(TwoPin):
    """An ideal capacitor."""

    capacitance = Parameter("F", above=0)

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.capacitance * der(self.v) == self.i

    def balances(self) -> Balances:
        yield stored(self.capacitance * self.v**2 / 2)


class Inductor(TwoPin):
    """An ideal inductor."""

    inductance = Parameter("H", above=0)

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.inductance * der(self.i) == self.v

    def balances(self) -> Balances:
        yield stored(self.inductance * self.i**2 / 2)


class Switch(TwoPin):
    """A small resistance while `closed` is above one half, and otherwise a large one."""

    closed = Input("", "1 to close, 0 to open")
    closed_resistance = Parameter("ohm", default=1e-5, above=0)
    open_resistance = Parameter("ohm", default=1e5, above=0)

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.v == where(self.closed > 0.5, self.closed_resistance, self.open_resistance) * self.i

    def balances(self) -> Balances:
        yield supplied(-self.v * self.i)


class VoltageSource(TwoPin):
    """Holds a above b by a voltage, whatever the current."""

    voltage = Input("V")

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.v == self.voltage

    def balances(self) -> Balances:
        yield supplied(-self.v * self.i)


class CurrentSource(TwoPin):
    """Drives a current out of a and back into b, whatever the voltage."""

    current = Input("A")

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.i == -self.current

    def balances(self) -> Balances:
        yield supplied(-self.v * self.i)


class VoltageSensor(TwoPin):
    """Reads `v` and draws no current."""

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.i == 0


class CurrentSensor(TwoPin):
    """Reads `i`, with no drop in voltage."""

    def equations(self) -> Equations:
        yield from super().equations()
        yield self.v == 0
