import pytest

from acausal import SimulationError, System, build
from components.moist_air import FlowSource, OneWay, RamAirFan, Reservoir


def passage(mover):
    rig = System("rig")
    rig.air, rig.mover = Reservoir(relative_humidity=0, co2=0, extra_ports=1), mover
    rig.duct = OneWay(rated_flow=0.5, rated_drop=40)
    rig.connect(rig.air.port, rig.duct.a)
    rig.connect(rig.duct.b, mover.a)
    rig.connect(mover.b, rig.air.extra[0])
    return build(rig)


def test_ram_air_and_fan_add_as_their_pressures_do():
    end = passage(RamAirFan(speed=10, command=0.5)).initial_state()  # 0.3 and 0.4 m3/s
    assert end["mover.a.m"] == pytest.approx(0.5 * 1.2041, rel=2e-3)
    assert end["mover.power"] == pytest.approx(450 / 8)


def test_a_one_way_passage_has_its_loss_and_refuses_backflow():
    model = passage(FlowSource(1.0))
    end = model.initial_state()
    assert end["duct.a.p"] - end["duct.b.p"] == pytest.approx(160, rel=1e-3)
    with pytest.raises(SimulationError, match="flows backwards"):
        model.simulate(1, parameters={"mover.m": -0.01})
