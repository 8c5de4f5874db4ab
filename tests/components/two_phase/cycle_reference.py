"""One steady cycle twice: from blocks, and straight from CoolProp with the exchangers integrated along their tubes."""

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import fsolve

from acausal import Parameter, System
from components import moist_air
from components.media import Refrigerant
from components.rotational import SpeedSource
from components.two_phase import Compressor, Condenser, Orifice, Receiver, ThermostaticExpansionValve, fill

POINTS = [(308.15, 300.15, 60.0), (293.15, 273.15, 100.0)]
"""Air to the condenser and to the evaporator in K, and revolutions a second."""
SWEPT, VALVE_AREA, RATED_FLOW = 34e-6, 2e-6, 0.03
CONDENSER, EVAPORATOR = (700.0, 0.6), (250.0, 0.15)
"""UA and air flow."""


def from_blocks(name, cells):
    cycle = System("cycle")
    cycle.warm, cycle.cold = Parameter("K", default=300), Parameter("K", default=300)
    cycle.motor = SpeedSource(speed=0)
    cycle.compressor = Compressor(SWEPT / (2 * np.pi), medium=Refrigerant(name))
    cycle.parts = []
    for label, (UA, flow), T in (("condenser", CONDENSER, cycle.warm), ("evaporator", EVAPORATOR, cycle.cold)):
        coil = Condenser(volume=5e-4, conductance=UA, rated_air_flow=flow, single_phase_share=1, cells=cells)
        air, fan = moist_air.Reservoir(T, relative_humidity=0, co2=0, extra_ports=1), moist_air.FlowSource(flow)
        setattr(cycle, label, coil)
        cycle.parts += [air, fan]
        cycle.connect(air.port, fan.a)
        cycle.connect(fan.b, coil.air_a)
        cycle.connect(coil.air_b, air.extra[0])
    cycle.line, cycle.receiver = Orifice("100 mm2"), Receiver("1 L")
    cycle.valve = ThermostaticExpansionValve(VALVE_AREA, T_sensed=cycle.evaporator.T_outlet)
    ring = [cycle.compressor, cycle.condenser, cycle.line, cycle.receiver, cycle.valve, cycle.evaporator]
    for before, after in zip(ring, ring[1:] + ring[:1], strict=True):
        cycle.connect(before.b, after.a)
    cycle.connect(cycle.motor.port, cycle.compressor.shaft)
    fill(cycle.condenser, cycle.receiver, cycle.evaporator, charge=0.25 if name == "R290" else 0.6, T=cycle.warm)
    return cycle


def settled(model, warm, cold, turns):
    given = {"warm": warm, "cold": cold, "motor.speed": 2 * np.pi * turns}
    end = model.simulate(400, 400, parameters=given, rtol=1e-4, keep=["evaporator.Q"]).final
    return end["evaporator.Q"], end["evaporator.Q"] / end["compressor.power"]


def from_coolprop(name, warm, cold, turns):
    """Capacity and COP."""
    fluid = CoolProp.AbstractState("HEOS", name)

    def state(inputs, first, second):
        fluid.update(inputs, first, second)
        return fluid

    def along(coil, T_air, p, h, m, steps=40):
        UA, air_flow = coil
        film = UA / 0.2 * (((m / RATED_FLOW) ** 2 + 0.01) / 1.01) ** 0.4
        air = air_flow * 1006 * (1 - np.exp(-UA / 0.8 / (air_flow * 1006)))

        def gain(h):
            return (T_air - state(CoolProp.HmassP_INPUTS, h, p).T()) / (1 / film + 1 / air) / (m * steps)

        for _ in range(steps):
            h += gain(h + gain(h) / 2)
        return h

    def balance(unknowns):
        T_low, T_high, superheat = unknowns
        low = state(CoolProp.QT_INPUTS, 1, T_low).p()
        liquid = state(CoolProp.QT_INPUTS, 0, T_high)
        high, h_liquid, density = liquid.p(), liquid.hmass(), liquid.rhomass()
        suction = state(CoolProp.PT_INPUTS, low, T_low + superheat)
        h, m = suction.hmass(), suction.rhomass() * SWEPT * turns * (0.95 - 0.02 * (high / low - 1))
        work = (state(CoolProp.PSmass_INPUTS, high, suction.smass()).hmass() - h) / 0.7
        errors = [
            (along(CONDENSER, warm, high, h + work, m) - h_liquid) / 1e4,
            (along(EVAPORATOR, cold, low, h_liquid, m) - h) / 1e4,
            superheat - 3 - 10 * m / (VALVE_AREA * np.sqrt(2 * density * (high - low))),
        ]
        return errors, m * (h - h_liquid), (h - h_liquid) / work

    solution = fsolve(lambda x: balance(x)[0], [cold - 23, warm + 10, 6], xtol=1e-6, epsfcn=1e-10, factor=0.01)
    errors, capacity, cop = balance(solution)
    assert np.abs(errors).max() < 1e-3
    return capacity, cop
