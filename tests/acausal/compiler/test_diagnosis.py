import pytest

from acausal import Component, ModelError, System, Variable, build, der, simulate
from acausal.domains import ThermalPort
from components.electrical import Resistor, VoltageSource
from components.thermal import Conductor, FixedTemperature, HeatSource, Radiation, ThermalMass
from tests.acausal.models import Body, block, heated


def fault(system):
    with pytest.raises(ModelError) as caught:
        build(system)
    return str(caught.value)


def test_two_fixed_temperatures_on_one_node():
    system = System()
    system.oven, system.fridge = FixedTemperature(450), FixedTemperature(278)
    system.connect(system.oven.port, system.fridge.port)
    message = fault(system)
    assert all(text in message for text in ("oven", "fridge", "self.port.T == self.T", "model itself is at fault"))


@pytest.mark.parametrize("links", [1, 2, 5])
def test_heat_with_no_store_or_sink(links):
    system = System()
    system.lamp, system.rods = HeatSource(Q=5), [Conductor(2 + number) for number in range(links)]
    for end, rod in zip([system.lamp.port] + [rod.b for rod in system.rods], system.rods, strict=False):
        system.connect(end, rod.a)
    message = fault(system)
    assert all(text in message for text in ("lamp", "rods[0]", "Add a ThermalMass", "model itself is at fault"))


@pytest.mark.parametrize("third", [Conductor(3), Radiation(area=1)])
def test_a_floating_ring_is_singular_only_by_its_numbers(third):
    system = heated(1)
    system.ring = [Conductor(1), Conductor(2), third]
    for link, following in zip(system.ring, system.ring[1:] + system.ring[:1], strict=True):
        system.connect(link.b, following.a)
    message = fault(system)
    assert "ring[0], ring[1], ring[2] form a thermal network" in message
    assert "mass" not in message


def test_a_circuit_without_a_ground():
    system = System()
    system.cell, system.lamp = VoltageSource(voltage=12), Resistor(resistance=6)
    system.connect(system.cell.a, system.lamp.a)
    system.connect(system.cell.b, system.lamp.b)
    assert all(text in fault(system) for text in ("cell", "lamp", "Ground"))


def test_an_equation_too_many_is_quoted_with_its_line():
    class Eager(Body):
        def equations(self):
            yield from super().equations()
            yield self.T == 300 + 0.1 * self.port.Q

    system = heated(1)
    system.mass = Eager(capacity=1)
    message = fault(system)
    assert "mass has 1 equation too many" in message
    assert "`self.T == 300 + 0.1 * self.port.Q` (" in message
    assert "test_diagnosis.py:" in message


def test_an_equation_too_few_names_the_block_and_the_variable():
    class Forgetful(Component):
        port = ThermalPort()
        core = Variable("K")

        def equations(self):
            yield self.port.Q == 0

    system = heated(1)
    system.probe = Forgetful()
    system.connect(system.probe.port, system.mass.port)
    message = fault(system)
    assert "probe has 1 equation too few" in message
    assert "Nothing determines probe.core" in message


def test_equations_that_repeat_each_other():
    repeated = block(lambda self: [self.x + self.y == 1, 2 * self.x + 2 * self.y == 2], x=None, y=None)
    assert "depend on one another" in fault(repeated)


def test_a_variable_that_cancels_out():
    assert "x" in fault(block(lambda self: [self.x - self.x == 1], x=None))


def test_a_method_that_returns_nothing():
    assert "must `yield`" in fault(block(lambda self: None, x=None))


def test_a_start_that_the_equations_forbid_blames_the_start():
    system = System()
    system.mass, system.bath = ThermalMass(1, T=300), FixedTemperature(350)
    system.connect(system.mass.port, system.bath.port)
    with pytest.raises(ModelError, match=r"mass.T = 300 K.*350 K.*start values are at fault"):
        simulate(system, stop=1)


def test_only_true_loops_stay_algebraic():
    def equations(self):
        yield der(self.x) == -self.a
        yield self.a + self.b == self.x
        yield self.a - self.b == 0.5 * self.c
        yield self.c + self.c**3 == self.x

    model = build(block(equations, x=2, a=None, b=None, c=None))
    assert [loop["torn"] for loop in model.describe()["loops"] if not loop["solved_symbolically"]] == [["c"]]
    assert model.initial_state()["a"] == pytest.approx(1.25)
