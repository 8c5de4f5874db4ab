import numpy as np
import pytest

from acausal import Component, Discrete, Input, ModelError, Output, System, build, simulate, when
from components import liquid
from components.cabin import Cabin, Panel, PtcHeater
from components.exchangers import LiquidAirExchanger
from components.media import Glycol
from components.moist_air import Blower, FlowSource, RecirculationFlap, Reservoir
from components.thermal import FixedTemperature, HeatSource

QUANTITIES = ("energy", "mass", "water", "co2")
COLD = 263.15
SHELL = 3.5 / (2 / 40 + 0.004 / 0.96) + 4 / (2 / 40 + 0.06 / 0.08) + 2 / (2 / 40 + 0.04 / 0.08)


def test_panel_approaches_its_steady_profile_exponentially():
    rig = System("rig")
    rig.wall = Panel(2, 0.04, 0.08, 30, 500, inside_film=10, T=270)
    rig.warm, rig.cold = FixedTemperature(T=300), FixedTemperature(T=270)
    rig.connect(rig.warm.port, rig.wall.inside)
    rig.connect(rig.cold.port, rig.wall.outside)
    result = simulate(rig, stop=30000, step=1000, rtol=1e-8)
    inner, outer = 2 / (0.1 + 0.25), 2 / (0.025 + 0.25)
    rise = 30 * inner / (inner + outer) * (1 - np.exp(-(inner + outer) * result.time / 15000))
    assert result["wall.T"] == pytest.approx(270 + rise, abs=1e-4)
    assert result["wall.T_surface"][-1] == pytest.approx(300 - 30 * 0.1 / 0.625, abs=1e-4)
    assert abs(result.audit().residual) < 1e-6


@pytest.fixture(scope="module")
def parked():
    car = System("car")
    car.cabin = Cabin(ambient=COLD, T_start=COLD, occupants=0, ambient_humidity=0, humidity_start=0)
    car.heater = HeatSource(Q=0)
    car.connect(car.heater.port, car.cabin.heat)
    return build(car)


def test_cabin_at_ambient_stays_there(parked):
    result = parked.simulate(stop=1000, step=500)
    assert result["cabin.T"] == pytest.approx(COLD, abs=1e-6)
    assert result["cabin.co2"] == pytest.approx(400e-6)


def test_sun_and_heat_leave_by_shell_and_infiltration(parked):
    values = {"heater.Q": 2000, "cabin.sun": 500, "cabin.sun_area": 1.2, "cabin.infiltration": 0.05}
    result = parked.simulate(stop=60000, step=30000, parameters=values)
    assert SHELL == pytest.approx(73.3, abs=0.05)
    assert result["cabin.T"][-1] == pytest.approx(COLD + 2600 / (SHELL + 0.05 * 1006), abs=5e-3)
    assert result["cabin.interior.T"][-1] - result["cabin.T"][-1] == pytest.approx(600 / 150, abs=1e-3)
    assert abs(result.audit().residual) < 1e-5


def test_occupants_set_the_steady_heat_moisture_and_co2(parked):
    values = {"cabin.occupants": 2, "cabin.infiltration": 0.05, "cabin.ambient": 303.15, "cabin.T_start": 303.15}
    result = parked.simulate(stop=60000, step=30000, parameters=values)
    moles = {"air": 0.05 / 28.971, "water": 8e-5 / 18.015, "co2": 2e-5 / 44.01}
    total, T = sum(moles.values()), result["cabin.T"][-1]
    assert T == pytest.approx(303.15 + 140 / (SHELL + 0.05 * 1006 + 8e-5 * 1860), abs=2e-3)
    assert result["cabin.co2"][-1] == pytest.approx((400e-6 * moles["air"] + moles["co2"]) / total, rel=1e-3)
    saturation = np.interp(T, [304.15, 305.15], [4496.9, 4759.6])  # steam tables
    assert result["cabin.relative_humidity"][-1] == pytest.approx(
        moles["water"] / total * 101325 / saturation, rel=2e-3
    )
    for quantity in QUANTITIES:
        assert abs(result.audit(quantity).residual) < 1e-5


def test_a_panel_keeps_its_own_figures():
    cabin = Cabin()
    cabin.glass.thickness = -0.004
    with pytest.raises(ModelError, match=r"glass\.thickness is -0\.004 m; it must be above 0"):
        simulate(cabin, stop=1)


@pytest.fixture(scope="module")
def heater():
    rig = System("rig")
    rig.outside = Reservoir(T=COLD, relative_humidity=0, co2=0, extra_ports=1)
    rig.fan, rig.ptc = FlowSource(0.15), PtcHeater(demand=2000, T=COLD)
    rig.connect(rig.outside.port, rig.fan.a)
    rig.connect(rig.fan.b, rig.ptc.a)
    rig.connect(rig.ptc.b, rig.outside.extra[0])
    return build(rig)


@pytest.mark.parametrize(("flow", "demand", "power"), [(0.15, 2000, 2000), (-0.15, 9000, 2500), (0.15, -100, 0)])
def test_ptc_outlet_is_a_first_order_response(heater, flow, demand, power):
    result = heater.simulate(stop=60, step=2, rtol=1e-8, parameters={"fan.m": flow, "ptc.demand": demand})
    rate = 0.15 * 1006
    lag = 1.5 * 447 / (rate * (1 - np.exp(-200 / rate)))
    assert result["ptc.power"] == pytest.approx(power)
    assert result["ptc.T_outlet"] == pytest.approx(COLD + power / rate * (1 - np.exp(-result.time / lag)), abs=1e-4)
    assert result["ptc.a.p"] - result["ptc.b.p"] == pytest.approx(400 * np.sign(flow))
    assert abs(result.audit().blocks["ptc"].imbalance) < 0.1


def test_ptc_limits_itself_in_still_air(heater):
    result = heater.simulate(stop=600, step=10, parameters={"fan.m": 0})
    assert result["ptc.T"][1] == pytest.approx(COLD + 2000 * 10 / (1.5 * 447), abs=1e-3)
    assert 468 < result["ptc.T"][-1] < 473.15
    assert result["ptc.power"][-1] < 5


class Thermostat(Component):
    T = Input("K")
    demand = Output("W")
    on = Discrete(start=1)

    def equations(self):
        yield self.demand == 7000 * self.on

    def events(self):
        yield when(self.T > 294.15, on=0)
        yield when(self.T < 292.15, on=1)


def winter_car():
    car = System("car")
    car.cabin = Cabin(ambient=COLD, T_start=COLD, infiltration=0.05)
    car.outside = Reservoir(T=COLD)
    car.flap, car.blower = RecirculationFlap(1), Blower(0.3)
    car.core = LiquidAirExchanger(150, T=COLD)
    car.ptc, car.control = PtcHeater(rated_power=7000, T=COLD), Thermostat()
    car.supply, car.drain = liquid.Reservoir(T=288.15, medium=Glycol()), liquid.Reservoir(T=288.15)
    car.pump = liquid.FlowSource(0.1)
    car.connect(car.cabin.b, car.flap.cabin)
    car.connect(car.outside.port, car.flap.fresh)
    car.connect(car.flap.outlet, car.blower.a)
    car.connect(car.blower.b, car.core.air_a)
    car.connect(car.core.air_b, car.ptc.a)
    car.connect(car.ptc.b, car.cabin.a)
    car.connect(car.supply.port, car.pump.a)
    car.connect(car.pump.b, car.core.liquid_a)
    car.connect(car.core.liquid_b, car.drain.port)
    car.connect(car.cabin.T, car.control.T)
    car.connect(car.control.demand, car.ptc.demand)
    return car


@pytest.mark.parametrize("recirculation", [1, 0.9])
def test_the_winter_loop_holds_its_set_point_and_every_balance_closes(recirculation):
    result = simulate(winter_car(), stop=1800, step=1, parameters={"flap.recirculation": recirculation})
    settled = result["cabin.T"][result.time > result.events[0].time]
    assert len(result.events) > 10
    assert np.abs(settled - 293.15).max() < 2.5
    for quantity in QUANTITIES:
        assert abs(result.audit(quantity).residual) < 1e-4
