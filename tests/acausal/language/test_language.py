import copy
import math
import pickle

import numpy as np
import pint
import pytest

from acausal import (
    Across,
    Component,
    Input,
    ModelError,
    ModelWarning,
    Option,
    Parameter,
    Port,
    System,
    Through,
    Variable,
    build,
    der,
    simulate,
    time,
    to_si,
)
from acausal import math as m
from acausal.domains import ThermalPort
from components.liquid import Volume
from components.thermal import Conductor, FixedTemperature, HeatSource, ThermalMass
from tests.acausal.models import Body, block, chain, heated, room


class Wall(System):
    inside = ThermalPort()
    outside = ThermalPort()
    conductance = Parameter("W/K", above=0)
    capacity = Parameter("J/K", above=0)
    cells = Option(default=3)

    def compose(self):
        self.layers = [ThermalMass(capacity=self.capacity / self.cells) for _ in range(self.cells)]
        self.links = [Conductor(conductance=self.conductance * (self.cells + 1)) for _ in range(self.cells + 1)]
        self.connect(self.inside, self.links[0].a)
        for layer, before, after in zip(self.layers, self.links, self.links[1:], strict=False):
            self.connect(before.b, layer.port, after.a)
        self.connect(self.links[-1].b, self.outside)


def test_a_nested_systems_parameters_stay_symbolic():
    house = System("house")
    house.wall, house.warm, house.cold = (
        Wall(conductance=10, capacity=300),
        FixedTemperature(300),
        FixedTemperature(260),
    )
    house.connect(house.warm.port, house.wall.inside)
    house.connect(house.wall.outside, house.cold.port)
    model = build(house)
    for conductance in (10, 30):
        result = model.simulate(stop=200, parameters={"wall.conductance": conductance})
        assert result["wall.inside.Q"][-1] == pytest.approx(40 * conductance)
        assert result["wall.layers[0].T"][-1] == pytest.approx(290)


def test_a_new_domain_is_a_class():
    class Pin(Port):
        v = Across("V")
        i = Through("A")

    class Leaky(Component):
        pin = Pin()

        def equations(self):
            yield self.pin.i == 4 * der(self.pin.v) + 2 * self.pin.v

    class Feed(Component):
        pin = Pin()

        def equations(self):
            yield self.pin.i == -6

    circuit = System()
    circuit.leaky, circuit.feed = Leaky(), Feed()
    circuit.connect(circuit.leaky.pin, circuit.feed.pin)
    result = simulate(circuit, stop=4, step=1)
    np.testing.assert_allclose(result["feed.pin.v"], 3 * (1 - np.exp(-result.time / 2)), atol=3e-5)


def test_a_subclass_inherits_declarations_and_may_change_a_default():
    class Brick(Body):
        capacity = 500

    system = heated(100)
    system.mass = Brick(T=300)
    assert simulate(system, stop=10)["mass.T"][-1] == pytest.approx(302)


def test_a_block_swapped_in_takes_over_the_connections():
    system = room()
    system.air = Body(capacity="40 kJ/K", T=290)
    assert simulate(system, stop=300).events[0].time == pytest.approx(1000 * math.log(26 / 20), abs=1e-2)


def test_a_block_in_a_list_can_be_swapped_twice():
    system = chain(2)
    system.links[1] = Conductor(1)
    system.links[1] = Conductor(20)
    assert simulate(system, stop=1, initial="steady")["masses[1].T"][0] == pytest.approx(298.15)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda system: pickle.loads(pickle.dumps(system))])
def test_a_copy_of_a_system_is_a_system_of_its_own(duplicate):
    original = heated(m.where(time > 5, 2 * time, 0))
    twin = duplicate(original)
    twin.mass.capacity = 75
    ends = [simulate(system, stop=10)["mass.T"][-1] for system in (original, twin)]
    assert ends == pytest.approx([300.075, 301], abs=1e-4)


def test_a_swap_names_the_port_that_is_missing():
    system = room()
    system.wall = ThermalMass(1)
    with pytest.raises(ModelError, match="wall was swapped for a ThermalMass, which has no 'a'"):
        build(system)


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("5 degC", "delta_K", 5),
        ("9 degF", "delta_K", 5),
        ("-7 degC", "K", 266.15),
        ("20 °C", "K", 293.15),
        ("20 kJ/K", "J/K", 2e4),
        ("2 kJ/degC", "J/K", 2e3),
        ("3000 rpm", "rad/s", 100 * math.pi),
        ("12 L/min", "m3/s", 2e-4),
        ("85 %", "", 0.85),
        ("1.5 kWh", "J", 5.4e6),
        (pint.Quantity(25, "degC"), "K", 298.15),
        (pint.Quantity(25, "degC"), "delta_K", 25),
    ],
)
def test_units_at_the_boundary(value, unit, expected):
    assert to_si(value, unit) == pytest.approx(expected)


def test_a_bare_temperature_is_kelvin_and_is_questioned():
    with pytest.raises(ModelError, match=r'mass.T is -7 K.*"-7 degC"'):
        build(holding(mass=ThermalMass(1, T=-7)))
    with pytest.warns(ModelWarning, match=r'mass.T is 20 K.*"20 degC"'):
        build(holding(mass=ThermalMass(1, T=20)))
    with pytest.raises(ModelError, match=r"outside.T is -7 K"):
        simulate(room(), stop=1, parameters={"outside.T": -7})


def holding(**blocks):
    system = System()
    for name, item in blocks.items():
        setattr(system, name, item)
    return system


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: ThermalMass(capacty=1),
            r"test_language.py:\d+: ThermalMass has no 'capacty'. Did you mean 'capacity'",
        ),
        (lambda: room().air.prot, "Did you mean 'port'"),
        (lambda: setattr(HeatSource(Q=1), "q", 2000), "HeatSource has no 'q'. Did you mean 'Q'"),
        (lambda: setattr(HeatSource(Q=1), "power", 2 * time), "HeatSource has no 'power'. Choose from: Q"),
        (lambda: room().hetaer, "room has no 'hetaer'. Did you mean 'heater'"),
        (
            lambda: build(holding(mass=ThermalMass("3 kg"))),
            "mass.capacity is given in kg, but it needs a unit like J/K",
        ),
        (lambda: build(holding(mass=ThermalMass(-4))), "mass.capacity is -4 J/K; it must be above 0"),
        (lambda: build(holding(mass=ThermalMass(math.nan))), "mass.capacity is not a number"),
        (lambda: build(holding(mass=ThermalMass(math.inf))), "mass.capacity is inf J/K; it must be finite"),
        (lambda: build(holding(mass=ThermalMass(1, T="20 C"))), r"write degC"),
        (lambda: build(holding(mass=ThermalMass())), "mass.capacity has no value"),
        (lambda: build(holding(source=HeatSource())), "Nothing feeds the input source.Q"),
        (lambda: build(holding(wall=Wall(conductance=1, capacity=-3))), "wall.capacity is -3"),
        (lambda: simulate(room(), stop=1, parameters={"wall.conductace": 1}), "Did you mean 'wall.conductance'"),
        (lambda: simulate(room(), stop=1, parameters={"wall.conductance": -1}), "it must be at least 0"),
        (lambda: simulate(room(), stop=1)["air.t"], "Did you mean 'air.T'"),
        (lambda: simulate(room(), stop=1, stepp=1), "Did you mean 'step'"),
        (lambda: simulate(room(), stop=-1), "stop is -1 s"),
        (lambda: simulate(room(), stop=1, step=0), "step is 0 s"),
        (lambda: Parameter("kW"), "declare it in 'W'"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_ports_of_different_domains_do_not_join():
    system = holding(mass=ThermalMass(1), tank=Volume(volume=1))
    system.connect(system.mass.port, system.tank.a)
    with pytest.raises(ModelError, match=r"test_language.py:\d+: mass.port \(ThermalPort\).*tank.a \(LiquidPort\)"):
        build(system)


def test_a_signal_keeps_its_dimension():
    system = heated(1)
    system.source = HeatSource()
    system.connect(system.mass.T, system.source.Q)
    with pytest.raises(ModelError, match=r"mass.T.*source.Q"):
        build(system)


def test_a_python_if_points_to_where_and_when():
    def equations(self):
        yield der(self.x) == (1 if self.x > 0 else 2)

    with pytest.raises(ModelError, match=r"test_language.py:\d+.*`where\(.*`when\("):
        build(block(equations, x=0))


def test_the_standard_librarys_functions_point_to_ours():
    with pytest.raises(ModelError, match=r"acausal\.math"):
        build(block(lambda self: [self.x == math.sin(time)], x=None))


@pytest.mark.parametrize(
    "function",
    [m.sin, m.exp, m.sqrt, m.log, m.tanh, m.atan, abs, np.cos, lambda x: m.clip(x, 1, 1.5), lambda x: x**1.5],
)
def test_a_function_and_its_derivative_agree_with_numpy(function):
    equations = lambda self: [self.y == function(self.u), self.rate == der(function(self.u))]  # noqa: E731
    result = simulate(block(equations, y=None, rate=None, u=Input(default=0.55 + time)), stop=1, step=0.1)
    x = 0.55 + result.time
    np.testing.assert_allclose(result["y"], function(x), rtol=1e-12)
    np.testing.assert_allclose(result["rate"], (function(x + 1e-6) - function(x - 1e-6)) / 2e-6, atol=1e-7)


def test_dimensions_are_checked_and_a_bare_constant_fits_anything():
    def declared(equations):
        return block(equations, T=Variable("K", start=300), C=Parameter("J/K", default=2), Q=Input("W", default=4))

    with pytest.raises(ModelError, match=r"`der\(self.T\) == self.Q` \(.*test_language.py:\d+\): .*K/s.* W"):
        build(declared(lambda self: [der(self.T) == self.Q]))
    fits = declared(lambda self: [self.C * der(self.T) == self.Q - 0 * self.T + 2])
    assert simulate(fits, stop=1)["T"][-1] == pytest.approx(303)
