"""Small circuits that several tests share."""

import itertools

from acausal import System
from components.liquid import ExpansionTank, FixedDisplacementPump, Jacket, Reservoir
from components.media import ConstantLiquid, Glycol
from components.rotational import SpeedSource
from components.thermal import HeatSource, ThermalMass

DENSITY, SPECIFIC_HEAT, VISCOSITY, CONDUCTIVITY = 1000.0, 3500.0, 2e-3, 0.4
LIQUID = ConstantLiquid(DENSITY, SPECIFIC_HEAT, VISCOSITY, CONDUCTIVITY)


def line(drop=0.0, T_inlet=293.15, T_outlet=293.15, medium=LIQUID, **blocks):
    """The blocks in series, from the reservoir `inlet` to `outlet`, which is `drop` below it."""
    rig = System("line")
    rig.inlet, rig.outlet = Reservoir(p=2e5 + drop, T=T_inlet, medium=medium), Reservoir(p=2e5, T=T_outlet)
    ports = [rig.inlet.port]
    for name, block in blocks.items():
        setattr(rig, name, block)
        ports += [block.a, block.b]
    for pair in zip(ports[::2], [*ports[1::2], rig.outlet.port], strict=True):
        rig.connect(*pair)
    return rig


def ring(rig, *blocks):
    for before, after in itertools.pairwise([*blocks, blocks[0]]):
        rig.connect(before.b, after.a)


def drive(rig, **speed):
    rig.motor = SpeedSource(**speed)
    rig.connect(rig.motor.port, rig.pump.shaft)
    return rig


def cooling_loop(T=293.15, power=1000, **speed):
    """A pump, a tank, and a jacket on a heated solid."""
    rig = System("loop")
    rig.pump = FixedDisplacementPump(displacement="20 cm3/rev", T_start=T, medium=Glycol(0.5))
    rig.jacket = Jacket(channels=4, bore=0.0092, length=0.4, cells=2, T_start=T)
    rig.tank, rig.solid, rig.loss = ExpansionTank(T_start=T), ThermalMass(2e4, T=T), HeatSource(Q=power)
    ring(rig, rig.pump, rig.jacket)
    rig.connect(rig.tank.port, rig.pump.a)
    rig.connect(rig.loss.port, rig.solid.port, rig.jacket.heat)
    return drive(rig, **speed)


def assert_conserves(result, tolerance=1e-5):
    """Energy and mass balance in every block, measured against the largest amount that any block handles."""
    for quantity in ("energy", "mass"):
        blocks = result.audit(quantity).blocks
        largest = max(max(abs(b.entered), abs(b.left), abs(b.stored)) for b in blocks.values())
        for path, block in blocks.items():
            assert abs(block.imbalance) <= tolerance * largest + 1e-9, f"{path} does not conserve {quantity}"
