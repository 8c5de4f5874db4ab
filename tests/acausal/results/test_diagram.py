from xml.etree import ElementTree

import pytest

from acausal import ModelError, Result, System, simulate
from components.thermal import HeatSource, ThermalMass
from tests.acausal.models import chain, room

HOSTILE = '<script>alert(1)</script> & \\N "x"'


def parts(diagram):
    """The texts, the colour of each line, and the box of each block."""
    root = ElementTree.fromstring(diagram)
    groups = [(g.get("class"), g.find("{*}path")) for g in root.iterfind(".//{*}g")]
    boxes = []
    for kind, path in groups:
        if kind == "node" and path is not None:
            x, y = zip(
                *(map(float, pair.split(",")) for pair in path.get("d")[1:].replace("C", " ").split()), strict=True
            )
            boxes.append((min(x), max(x), min(y), max(y)))
    lines = [path.get("stroke") for kind, path in groups if kind == "edge" and path is not None]
    return [text.text for text in root.iterfind(".//{*}text")], lines, boxes


def house():
    system = System("house")
    system.kitchen, system.stove = room(), HeatSource()
    system.connect(system.stove.port, system.kitchen.air.port)
    return system


def test_blocks_joints_and_signals(capfd):
    texts, lines, boxes = parts(room().diagram())
    assert {"air", "ThermalMass", "control", "Thermostat"} <= set(texts)
    assert sorted(lines) == ["#9aa0a6"] + ["#d55e00"] * 5
    assert len(boxes) == 5
    assert capfd.readouterr() == ("", "")


def test_subsystems_fold_and_open_even_if_the_model_is_unfinished():
    assert [len(parts(house().diagram(opened))[2]) for opened in (0, 1, "kitchen", "*")] == [2, 6, 6, 6]
    assert len(parts(house().diagram(of="kitchen"))[2]) == 5
    with pytest.raises(ModelError, match="Did you mean 'kitchen'"):
        house().diagram("kichen")


def test_a_long_list_is_one_box_until_it_is_opened():
    assert "2000 \N{MULTIPLICATION SIGN} ThermalMass" in parts(chain(2000).diagram())[0]
    assert len(parts(chain(10).diagram(["masses", "links"]))[2]) == 22


def test_in_the_whole_car_no_block_covers_another():
    from systems.vehicles import load_vehicle

    car = load_vehicle("thesis")
    for opened in (0, 1):
        _, lines, boxes = parts(car.diagram(opened))
        assert len(set(lines)) >= 4
        for number, a in enumerate(boxes):
            assert not any(a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3] for b in boxes[:number])


def test_names_stay_text():
    system = System(HOSTILE)
    system.parts = {HOSTILE: ThermalMass(1)}
    assert {HOSTILE, f"parts[{HOSTILE}]"} <= set(parts(system.diagram())[0])
    assert "<script>" not in simulate(system, stop=1)._repr_html_()


def test_a_notebook_shows_systems_and_results_and_a_saved_result_keeps_its_schematic(tmp_path):
    result = simulate(room(), stop=200)
    result.save(tmp_path / "room")
    assert Result.load(tmp_path / "room").diagram() == room()._repr_svg_()
    assert "<td>air.T</td>" in result._repr_html_()
