"""A four-part vapour cycle that starts from its charge and the ambient temperature, and its log p-h diagram."""

from acausal import System, simulate
from components import moist_air
from components.media import Refrigerant
from components.rotational import SpeedSource
from components.two_phase import Compressor, Condenser, Evaporator, ThermostaticExpansionValve, fill, ph_diagram


def vapour_cycle(refrigerant="R1234yf", ambient="35 degC", charge="300 g", cells=3):
    cycle = System("vapour cycle")
    cycle.motor = SpeedSource(speed="3000 rpm")
    cycle.compressor = Compressor(displacement="34 cm3/rev", medium=Refrigerant(refrigerant))
    cycle.condenser = Condenser(volume="0.8 L", conductance=600, rated_air_flow=0.6, cells=cells)
    cycle.evaporator = Evaporator(volume="0.5 L", conductance=220, cells=cells)
    cycle.valve = ThermostaticExpansionValve(area="2 mm2", T_sensed=cycle.evaporator.T_outlet)
    cycle.connect(cycle.motor.port, cycle.compressor.shaft)
    cycle.connect(cycle.compressor.b, cycle.condenser.a)
    cycle.connect(cycle.condenser.b, cycle.valve.a)
    cycle.connect(cycle.valve.b, cycle.evaporator.a)
    cycle.connect(cycle.evaporator.b, cycle.compressor.a)
    fill(cycle.condenser, cycle.evaporator, charge=charge, T=ambient)

    cycle.air = moist_air.Reservoir(T=ambient, relative_humidity=0.4, extra_ports=3)
    cycle.fan = moist_air.FlowSource(m=0.6)
    cycle.blower = moist_air.FlowSource(m=0.12)
    cycle.connect(cycle.air.port, cycle.fan.a)
    cycle.connect(cycle.fan.b, cycle.condenser.air_a)
    cycle.connect(cycle.condenser.air_b, cycle.air.extra[0])
    cycle.connect(cycle.air.extra[1], cycle.blower.a)
    cycle.connect(cycle.blower.b, cycle.evaporator.air_a)
    cycle.connect(cycle.evaporator.air_b, cycle.air.extra[2])
    return cycle


system = vapour_cycle()

if __name__ == "__main__":
    result = simulate(system, stop=300, step=1)
    cooling, power = result["evaporator.Q"][-1], result["compressor.power"][-1]
    print(f"{cooling:.0f} W of cooling for {power:.0f} W at the shaft: COP {cooling / power:.2f}")
    ph_diagram(result, "R1234yf", time=300, path="vapour_cycle.png")
