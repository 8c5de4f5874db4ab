from dataclasses import replace

import pytest

from acausal import ModelError
from components.machine import MATERIALS, Magnets, Material, Rotor, Stator, Winding
from components.machine.materials import wound
from tests.components.machine.drawings import FIELD, STATOR, geometry


def test_a_winding_conducts_as_rayleigh_found_for_a_square_array_of_wires():
    resin = MATERIALS["insulation"]
    mixed = wound(MATERIALS["copper"], resin, resin, fill=0.4, enamel_share=0.1)
    assert mixed.conductivity == pytest.approx(0.26 * (1 + 2 * 0.4 / (1 - 0.4 - 0.3058 * 0.4**4)), rel=0.01)
    assert mixed.axial_conductivity == pytest.approx(0.4 * 386 + 0.6 * 0.26)
    assert mixed.heat_per_volume == pytest.approx(0.4 * 8960 * 376 + 0.6 * 1200 * 1500)


def test_the_enamel_counts_by_its_own_share_and_not_the_conductors():
    poor = Material(density=1200, specific_heat=1500, conductivity=0.01)
    with_none = wound(MATERIALS["copper"], poor, MATERIALS["insulation"], fill=0.4, enamel_share=0)
    assert with_none.conductivity == pytest.approx(0.26 * 1.4 / 0.6, rel=0.01)


def test_users_extend_and_override_the_materials():
    own = Material(density="7.65 g/cm3", specific_heat=450, conductivity=28)
    drawing = geometry(materials={"no20": own, "steel": own}, stator=Stator(**STATOR, material="no20"))
    assert drawing.material("no20").density == pytest.approx(7650)
    assert drawing.material("steel") is own


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stator": Stator(**STATOR | {"bore": 0.21})}, "stator.bore is 210 mm; it must be below stator.outer_diam"),
        ({"stator": Stator(**STATOR | {"slot_depth": 0.04})}, "stator.slot_depth is 40 mm.*35 mm"),
        ({"stator": Stator(**STATOR | {"slots": 120})}, "stator.slot_width .* pitch of 120 slots"),
        ({"stator": Stator(**STATOR, material="core-stel")}, "stator.material .* Did you mean 'core-steel'"),
        ({"rotor": Rotor(outer_diameter=0.13, inner_diameter=0.045)}, "rotor.outer_diameter .* below stator.bore"),
        ({"rotor": Rotor(outer_diameter=0.064, inner_diameter=0.02)}, "air gap"),
        ({"magnets": Magnets(section=1.6e-3, diameter=0.127)}, "magnets.diameter .* rotor.outer_diameter"),
        ({"winding": Winding(fill=0.95, end_length=0.1, overhang=0.04)}, "winding.fill .* add up to 1.05"),
        ({"winding": Winding(fill=0.45, end_length=0.1, overhang=0.01)}, "winding.overhang is 10 mm, too short"),
        ({"winding": Winding(fill=0.45, end_length=0.1, overhang=0.06)}, "winding.overhang .* housing.end_space"),
        ({"field_winding": FIELD}, "either magnets or a field_winding"),
        ({"magnets": None, "field_winding": replace(FIELD, poles=8)}, "field_winding.pole_width .* 8 poles"),
    ],
)
def test_impossible_geometry_is_refused_by_name(changes, message):
    with pytest.raises(ModelError, match=message):
        geometry(**changes)


@pytest.mark.parametrize(("key", "value"), [("length", 150), ("length", "-1 mm"), ("length", "3 kg"), ("slots", 4.5)])
def test_a_number_out_of_bounds_is_refused(key, value):
    with pytest.raises(ModelError, match=f"Stator's {key}"):
        Stator(**STATOR | {key: value})
