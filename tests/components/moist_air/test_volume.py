import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI
from scipy.integrate import trapezoid

from acausal import System, simulate
from components.moist_air import FlowSource, Leak, Reservoir, Volume
from components.thermal import Conductor, FixedTemperature, HeatSource

P, R, CV = 101325.0, 287.05, 1006 - 287.05
QUANTITIES = ("energy", "mass", "water", "co2")


def test_sealed_dry_air_heats_at_constant_volume():
    box = System("box")
    box.air = Volume(2, T=300, relative_humidity=0, co2=0)
    box.heater = HeatSource(Q=100)
    box.connect(box.air.heat, box.heater.port)
    result = simulate(box, stop=100, step=10, rtol=1e-8)
    T = 300 + 100 * result.time / (2 * P / (R * 300) * CV)
    assert result["air.T"] == pytest.approx(T, abs=1e-3)
    assert result["air.p"] == pytest.approx(P * T / 300, rel=1e-5)


def test_filling_compresses_the_air():
    box = System("box")
    box.supply = Reservoir(T=280, relative_humidity=0, co2=0)
    box.source = FlowSource(0.001)
    box.air = Volume(1, T=300, relative_humidity=0, co2=0)
    box.connect(box.supply.port, box.source.a)
    box.connect(box.source.b, box.air.a)
    result = simulate(box, stop=100, step=100, rtol=1e-8)
    assert result["air.p"][-1] - P == pytest.approx(1006 / CV * R * 280 * 0.1, rel=1e-4)


@pytest.mark.parametrize("flow", [0.01, -0.01])
def test_flushing_in_either_direction(flow):
    room = System("room")
    room.outside = Reservoir(T=300, relative_humidity=0.2, co2=400e-6, extra_ports=1)
    room.source = FlowSource(flow)
    room.air = Volume(1, T=300, relative_humidity=0.2, co2=2000e-6)
    room.vent = Leak(0.05)
    room.connect(room.outside.port, room.source.a)
    room.connect(room.source.b, room.air.a)
    room.connect(room.air.b, room.vent.a)
    room.connect(room.vent.b, room.outside.extra[0])
    result = simulate(room, stop=300, step=30, rtol=1e-8)
    density = 1 / HAPropsSI("Vha", "T", 300, "P", P, "R", 0.2)
    assert result["air.co2"] == pytest.approx(400e-6 + 1600e-6 * np.exp(-0.01 * result.time / density), rel=1e-3)
    for quantity in QUANTITIES:
        assert abs(result.audit(quantity).residual) < 1e-5


def test_humid_air_cooled_through_freezing_conserves_water():
    box = System("box")
    box.air = Volume(1, T="5 degC", relative_humidity=0.95)
    box.wall = Conductor(conductance=5)
    box.cold = FixedTemperature(T="-10 degC")
    box.connect(box.air.heat, box.wall.a)
    box.connect(box.wall.b, box.cold.port)
    result = simulate(box, stop=6000, step=10, rtol=1e-8)
    vapour = result["air.mass"] * result["air.vapour_fraction"]
    # Saturated air holds 6.80 g/m3 at 5 degC, and 2.14 g/m3 over ice at -10 degC.
    assert vapour[[0, -1]] == pytest.approx([0.95 * 6.80e-3, 2.14e-3], rel=3e-3)
    assert vapour + result["air.condensate"] == pytest.approx(vapour[0], rel=1e-5)
    assert result["air.T"][-1] == pytest.approx(263.15, abs=1e-3)
    assert result["air.relative_humidity"].max() < 1.01
    assert not result.events
    # The heat removed is the sensible heat, that of 1.61 g of dew, and that of 2.71 g of frost.
    removed = trapezoid(result["wall.a.Q"], result.time)
    assert removed == pytest.approx(1.265 * 722 * 15 + 1.61e-3 * 2.37e6 + 2.71e-3 * 2.71e6, rel=5e-3)
    assert abs(result.audit().blocks["air"].imbalance) < 1e-5 * removed
    assert result.audit("water").left == pytest.approx(result["air.condensate"][-1], rel=1e-4)
