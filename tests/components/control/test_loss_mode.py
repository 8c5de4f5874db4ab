import pytest

from acausal import System, simulate
from components.control import LossMode
from components.signals import Integrator, Table


def extra_energy(**given):
    rig = System("rig")
    rig.schedule = Table(time=[0, 150, 160], values=[1000, 0, 500], hold=True)
    rig.control = LossMode(**{name: rig.schedule.y if value == "table" else value for name, value in given.items()})
    rig.energy = Integrator()
    rig.connect(rig.control.extra_loss, rig.energy.u)
    return simulate(rig, stop=1000, step=1000)["energy.y"][-1]


@pytest.mark.parametrize(
    ("given", "energy"),
    [
        ({"power": "2.5 kW", "start": 100, "duration": "10 min"}, 1.5e6),
        ({"gain": 3, "normal_loss": 400, "start": 900}, 2 * 400 * 100),
        ({"power": "table", "start": 100, "duration": 100}, 1000 * 50 + 500 * 40),
        ({"power": 2500, "duration": 0}, 0),
    ],
)
def test_the_extra_heat_follows_the_schedule(given, energy):
    assert extra_energy(**given) == pytest.approx(energy, rel=1e-5)
