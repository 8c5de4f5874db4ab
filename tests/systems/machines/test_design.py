import json
import tomllib

import pytest

from acausal import ModelError
from components.machine import EndWindingCooling, HeatPipes, HousingJacket, LossMap, RotorDucts, StatorDucts
from systems.machines import load_machine
from systems.machines.design import PRESETS


def numbers(table, key=""):
    """Keys whose value is a number, bare or with a unit, that has no source."""
    for name, value in table.items() if isinstance(table, dict) else enumerate(table):
        if isinstance(value, list) or (isinstance(value, dict) and "source" not in value):
            yield from numbers(value, f"{key}{name}.")
        elif not isinstance(value, dict) and str(value)[0].isdigit():
            yield f"{key}{name}"


@pytest.mark.parametrize(("name", "file"), [("bmw-i3", "BMW_i3"), ("renault-zoe", "Renault_Zoe")])
def test_a_preset_has_the_published_dimensions_and_a_source_for_every_number(shared, name, file):
    published = json.loads((shared / "data" / "machines" / f"{file}.json").read_text())
    stator, rotor, design = published["stator"], published["rotor"], load_machine(name)
    ours = design.geometry
    assert (ours.stator.outer_diameter, ours.stator.bore) == pytest.approx((2 * stator["Rext"], 2 * stator["Rint"]))
    assert (ours.rotor.outer_diameter, ours.rotor.inner_diameter) == pytest.approx(
        (2 * rotor["Rext"], 2 * rotor["Rint"])
    )
    assert (ours.stator.length, ours.stator.slots) == pytest.approx((stator["L1"], stator["slot"]["Zs"]))
    assert design.loss_model.pole_pairs == stator["winding"]["p"]
    assert list(numbers(tomllib.loads((PRESETS / f"{name}.toml").read_text(encoding="utf-8")))) == ["format"]


def test_concepts_and_parts_combine():
    i3, zoe = load_machine("bmw-i3"), load_machine("renault-zoe")
    assert [type(part) for part in i3.cooling("v11+heat-pipes")] == [
        RotorDucts,
        EndWindingCooling,
        HousingJacket,
        HeatPipes,
    ]
    assert [type(part) for part in zoe.cooling("V00")] == [StatorDucts]
    for choice, message in (
        ("V06", "neither a concept"),
        ("heat_pipe", "Did you mean 'heat_pipes'"),
        ("jacket", "no jacket"),
    ):
        with pytest.raises(ModelError, match=message):
            zoe.cooling(choice)


def test_a_users_file_with_its_own_material_and_a_map_beside_it(tmp_path):
    (tmp_path / "losses.csv").write_text("rpm,torque_Nm,copper_W,iron_W\n0,0,0,0\n0,99,9,0\n900,0,0,5\n900,99,9,5\n")
    (tmp_path / "mine.toml").write_text(
        'extends = "bmw-i3"\nstator.material = "no20"\nstator.length = "0.1 m"\n'
        'materials.no20 = { density = 7650, specific_heat = 450, conductivity = "28 W/(m K)" }\n'
        '[[maps]]\nfile = "losses.csv"\ntemperature = "20 degC"\n'
    )
    design = load_machine(tmp_path / "mine.toml")
    assert isinstance(design.loss_model, LossMap)
    assert design.block().network.stator.yoke.conductivity.given == 28


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('rotor.outer_diameter = "181 mm"', "mine.toml: rotor.outer_diameter is 181 mm; it must be below stator.bore"),
        ("stator.length = 132", "mine.toml, line 2: stator.length is 132 m"),
        ("stator.slots = 7.5", "line 2: stator.slots"),
        ("stator.lenght = 0.1", "line 2: stator.lenght is not a known key. Did you mean 'length'"),
        ('cooling.fitted = ["jaket"]', "Did you mean 'jacket'"),
        ('cooling.jacket.channels = [{ width = "1 cm" }]', r"channels\[0\].height is missing"),
        ('housing.thickness = "5 mm"', r"mine.toml: cooling.jacket.channels\[0\].height"),
        ('maps = [{ file = "none.csv" }]', "no file .*none.csv"),
        ("dq.max_speed = 12000", "dq.max_speed"),
    ],
)
def test_a_fault_in_a_file_is_named(tmp_path, line, message):
    (tmp_path / "mine.toml").write_text(f'extends = "bmw-i3"\n{line}\n')
    with pytest.raises(ModelError, match=message):
        load_machine(tmp_path / "mine.toml").block()
