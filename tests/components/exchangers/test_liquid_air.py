import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI
from scipy.optimize import brentq

from acausal import System, build, simulate
from components import liquid, moist_air
from components.exchangers import LiquidAirExchanger
from components.media import ConstantLiquid, Glycol
from components.signals import Table

P, C_LIQUID = 101325.0, 3500.0


def bench(medium, T_liquid=330.0, T_air=270.0, humidity=0.0):
    rig = System("rig")
    rig.core = LiquidAirExchanger(200, rated_liquid_flow=0.1, rated_air_flow=0.2, T=T_liquid)
    rig.tanks = [liquid.Reservoir(T=T_liquid, medium=medium) for _ in range(2)]
    rig.pump = liquid.FlowSource()
    rig.outside = moist_air.Reservoir(T=T_air, relative_humidity=humidity, co2=0, extra_ports=1)
    rig.fan = moist_air.FlowSource()
    rig.connect(rig.tanks[0].port, rig.pump.a)
    rig.connect(rig.pump.b, rig.core.liquid_a)
    rig.connect(rig.core.liquid_b, rig.tanks[1].port)
    rig.connect(rig.outside.port, rig.fan.a)
    rig.connect(rig.fan.b, rig.core.air_a)
    rig.connect(rig.core.air_b, rig.outside.extra[0])
    return rig


@pytest.fixture(scope="module")
def run():
    rig = bench(ConstantLiquid(density=1050, specific_heat=C_LIQUID))
    rig.pump.m, rig.fan.m = 0.1, 0.2
    model = build(rig)

    def run(liquid_flow, air_flow, **values):
        parameters = {"pump.m": liquid_flow, "fan.m": air_flow}
        parameters |= {name.replace("__", "."): value for name, value in values.items()}
        return model.simulate(stop=600, step=300, rtol=1e-8, parameters=parameters)

    return run


@pytest.mark.parametrize(
    ("liquid_flow", "air_flow"), [(0.1, 0.2), (0.02, 0.4), (0.3, 0.05), (-0.1, 0.2), (0.1, -0.2), (-0.02, -0.4)]
)
def test_dry_heat_follows_the_textbook_effectiveness(run, liquid_flow, air_flow):
    result = run(liquid_flow, air_flow)
    UA = 200 / (0.8 * abs(air_flow / 0.2) ** -0.63 + 0.2 * abs(liquid_flow / 0.1) ** -0.8)
    mixed, unmixed = abs(liquid_flow) * C_LIQUID, abs(air_flow) * 1006
    least = min(mixed, unmixed)
    ratio, ntu = least / max(mixed, unmixed), UA / least
    if mixed > unmixed:
        effectiveness = (1 - np.exp(-ratio * (1 - np.exp(-ntu)))) / ratio
    else:
        effectiveness = 1 - np.exp(-(1 - np.exp(-ratio * ntu)) / ratio)
    Q = effectiveness * least * 60
    assert result["core.Q"][-1] == pytest.approx(Q, rel=2e-5)
    assert result["core.T"][-1] == pytest.approx(330 - Q / mixed, abs=1e-3)
    assert result["core.T_air_outlet"][-1] == pytest.approx(270 + Q / unmixed, abs=1e-3)
    assert abs(result.audit().residual) < 1e-6


@pytest.mark.parametrize(("liquid_flow", "air_flow"), [(0, 0.2), (0.1, 0), (0, 0)])
def test_no_heat_passes_when_either_side_stands(run, liquid_flow, air_flow):
    result = run(liquid_flow, air_flow)
    assert np.abs(result["core.Q"]).max() < 0.05
    assert result["core.T"] == pytest.approx(330, abs=0.05)


def test_pressure_losses_pass_through_their_rated_points(run):
    result = run(0.1, -0.4)
    assert result["core.liquid_a.p"] - result["core.liquid_b.p"] == pytest.approx(5e3)
    assert result["core.air_a.p"] - result["core.air_b.p"] == pytest.approx(-200, rel=1e-4)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_wet_coil_agrees_with_the_enthalpy_potential(run, direction):
    """Merkel: the air's enthalpy and moisture approach those of saturated air at the surface."""
    cold = {"tanks[0]__T": 278.0, "tanks[1]__T": 278.0, "core__T": 278.0}
    result = run(
        50, 0.2 * direction, outside__T=303.0, outside__relative_humidity=0.6, core__rated_liquid_flow=50, **cold
    )
    inlet = ("T", 303.0, "P", P, "R", 0.6)
    # In reverse the fan sets the flow that leaves the coil, so the condensate enters on top of that.
    flow = 0.2 if direction > 0 else 0.2 + result["core.condensation"][-1]
    dry_flow = flow / (1 + HAPropsSI("W", *inlet))
    contact = 1 - np.exp(-200 / 0.8 / (flow * HAPropsSI("Cha", *inlet)))

    def removed(name, T_surface):
        return dry_flow * contact * (HAPropsSI(name, *inlet) - HAPropsSI(name, "T", T_surface, "P", P, "R", 1))

    def heat(T_surface):
        return removed("H", T_surface) - removed("W", T_surface) * 4186 * (T_surface - 273.15)

    T_surface = brentq(lambda T: heat(T) - 200 / 0.2 * (T - 278), 278, 303)
    # The surface is not quite at one temperature along the air's path, which this reference assumes.
    assert -result["core.Q"][-1] == pytest.approx(heat(T_surface), rel=0.025)
    assert result["core.condensation"][-1] == pytest.approx(removed("W", T_surface), rel=0.02)
    for quantity in ("energy", "mass", "water"):
        assert abs(result.audit(quantity).residual) < 1e-6


def test_nothing_condenses_above_the_dew_point(run):
    cool = {"tanks[0]__T": 290.0, "core__T": 290.0}
    result = run(0.1, 0.2, outside__T=303.0, outside__relative_humidity=0.4, **cool)
    assert result["core.Q"][-1] < -1000
    assert result["core.condensate"][-1] == 0


def test_both_flows_stop_and_reverse_within_the_inlet_temperatures():
    rig = bench(Glycol(), T_liquid=263.0, T_air=300.0, humidity=0.7)
    rig.liquid_flow = Table([0, 50, 60, 500, 510, 800], [0.1, 0.1, 0, 0, -0.1, -0.1])
    rig.air_flow = Table([0, 20, 40, 300, 600, 650, 700], [0, 0.2, -0.2, 0.2, 0, 0, 0.1])
    rig.connect(rig.liquid_flow.y, rig.pump.m)
    rig.connect(rig.air_flow.y, rig.fan.m)
    result = simulate(rig, stop=800, step=1)
    for name in ("core.T", "core.T_air_outlet"):
        assert result[name].min() > 262.99
        assert result[name][:55].max() < 300.01
    assert result["core.condensate"][-1] > 0.1
    assert not result.events
    for quantity in ("energy", "mass", "water"):
        assert abs(result.audit(quantity).residual) < 1e-5
