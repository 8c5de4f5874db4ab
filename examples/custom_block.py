"""A block of your own: a pack of wax that melts, and so holds a part near one temperature through a burst of heat."""

from acausal import Component, Output, Parameter, System, Variable, build, der, expect, stored
from acausal.domains import ThermalPort
from acausal.math import smooth_step
from components.signals import Table
from components.thermal import Conductor, FixedTemperature, HeatSource


class Wax(Component):
    """A body that takes up its latent heat over a narrow range of temperature."""

    port = ThermalPort()
    mass = Parameter("kg", above=0)
    specific_heat = Parameter("J/(kg K)", default=2000, above=0)
    latent_heat = Parameter("J/kg", default="200 kJ/kg", at_least=0)
    melts_at = Parameter("K", default="55 degC")
    melting_range = Parameter("delta_K", default=4, above=0)
    T = Variable("K", start="20 degC")
    molten = Output("", "Share of the mass that is liquid")
    energy = Variable("J")

    def equations(self):
        yield self.port.T == self.T
        yield self.molten == smooth_step(self.T, self.melts_at, self.melts_at + self.melting_range)
        yield self.energy == self.mass * (
            self.specific_heat * (self.T - self.melts_at) + self.latent_heat * self.molten
        )
        yield der(self.energy) == self.port.Q

    def conditions(self):
        yield expect(self.molten < 0.99, "all the wax has melted")

    def balances(self):
        yield stored(self.energy)


part = System("part")
part.wax = Wax(mass="500 g")
part.load = Table(time=[0, 300], values=[380, 0], hold=True)
part.loss = HeatSource()
part.fins = Conductor(conductance=2)
part.air = FixedTemperature(T="20 degC")
part.connect(part.load.y, part.loss.Q)
part.connect(part.loss.port, part.wax.port, part.fins.a)
part.connect(part.fins.b, part.air.port)

if __name__ == "__main__":
    model = build(part)
    for latent_heat in ("250 kJ/kg", "200 kJ/kg"):
        result = model.simulate(stop=3600, step=1, parameters={"wax.latent_heat": latent_heat})
        peak, molten = result["wax.T"].max() - 273.15, result["wax.molten"].max()
        print(f"{latent_heat}: {peak:.1f} C at most, {molten:.0%} molten, residual {result.audit().residual:.0e}")
