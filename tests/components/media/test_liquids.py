import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from acausal import ModelError
from components.media import ConstantLiquid, Glycol, Oil, Water

FITTED = [Glycol(0), Glycol(0.3), Glycol(0.5), Glycol(0.6, by="volume"), Water(), Oil()]
ALL = [*FITTED, ConstantLiquid(1000, 3500)]


@pytest.mark.parametrize(
    ("liquid", "fluid", "first", "last"),
    [
        *((Glycol(x), f"INCOMP::MEG[{x}]", 0, 373.15) for x in (0, 0.1, 0.37, 0.5, 0.6)),
        (Water(), "Water", 273.16, 423.15),
        (Oil(), "INCOMP::PNF", 263.15, 473.15),
    ],
    ids=str,
)
def test_fits_follow_coolprop(liquid, fluid, first, last):
    T = np.linspace(max(first, liquid.T_min) + 0.01, last - 0.01, 57)
    for key, fitted, tolerance in (
        ("D", liquid.density, 2e-4),
        ("C", liquid.specific_heat, 1e-3),
        ("L", liquid.conductivity, 2e-3),
        ("V", liquid.viscosity, 3e-3),
    ):
        np.testing.assert_allclose(fitted(T), PropsSI(key, "T", T, "P", 5e5, fluid), rtol=tolerance)


def test_water_has_its_handbook_values():
    water = Water()
    assert water.density(293.15) == pytest.approx(998.2, rel=5e-4)
    assert water.viscosity(293.15) == pytest.approx(1.002e-3, rel=2e-3)
    assert water.enthalpy(373.15) == pytest.approx(419.1e3, rel=1e-3)


def test_a_fraction_by_volume_is_richer_than_one_by_mass():
    by_volume = Glycol(0.5, by="volume")
    assert by_volume.mass_fraction == pytest.approx(0.527, abs=1e-3)
    assert by_volume.T_min < Glycol(0.5).T_min - 2


def over_second_table(fraction):
    """Our density and specific heat over those of CoolProp's AEG, which is another source's table, by volume."""
    liquid, T = Glycol(fraction, by="volume"), np.linspace(270, 360, 10)
    ours = np.array([liquid.density(T), liquid.specific_heat(T)])
    return ours / [PropsSI(key, "T", T, "P", 5e5, f"INCOMP::AEG[{fraction}]") for key in "DC"]


@pytest.mark.parametrize("fraction", [0.3, 0.5])
def test_glycol_by_volume_agrees_with_a_second_table(fraction):
    density, specific_heat = over_second_table(fraction)
    assert density == pytest.approx(1, abs=0.01)
    assert specific_heat == pytest.approx(1, abs=0.03)


def test_extrapolated_glycol_keeps_its_distance_from_the_second_table():
    """The sources drift apart as glycol is added, to 1 % and 3 % at 57 %, where ours ends. Beyond, that must go on."""
    trend = 2 * over_second_table(0.55) - over_second_table(0.5)
    np.testing.assert_allclose(over_second_table(0.6), trend, atol=0.003)  # a tenth of that distance


@pytest.mark.parametrize("liquid", ALL, ids=str)
def test_temperature_inverts_enthalpy_even_outside_the_range(liquid):
    T = np.linspace(200, 500, 301)
    np.testing.assert_allclose(liquid.temperature(liquid.enthalpy(T)), T, rtol=0, atol=1e-10)


@pytest.mark.parametrize("liquid", ALL, ids=str)
def test_specific_heat_is_the_slope_of_enthalpy(liquid):
    T = np.linspace(200, 500, 31)
    slope = (liquid.enthalpy(T + 1e-3) - liquid.enthalpy(T - 1e-3)) / 2e-3
    np.testing.assert_allclose(liquid.specific_heat(T), slope, rtol=1e-8)
    assert liquid.enthalpy(273.15) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("liquid", FITTED, ids=str)
def test_viscosity_falls_over_the_whole_range(liquid):
    assert (np.diff(liquid.viscosity(np.linspace(liquid.T_min, liquid.T_max, 200))) < 0).all()


@pytest.mark.parametrize("liquid", ALL, ids=str)
def test_a_number_gives_a_number_and_an_array_an_array(liquid):
    for function in (liquid.density, liquid.specific_heat, liquid.viscosity, liquid.conductivity, liquid.enthalpy):
        assert isinstance(function(300.0), float)
        np.testing.assert_array_equal(function(np.full((2, 3), 300.0)), np.full((2, 3), function(300.0)), strict=True)


def test_media_compare_by_value_and_pickle():
    assert len({Glycol(0.5), Glycol(), Glycol(0.5, by="volume"), Water(), Water(), Oil()}) == 4
    assert ConstantLiquid("1 kg/L", "3.5 kJ/(kg K)").specific_heat(300) == 3500
    assert ConstantLiquid(1000, "3.5 kJ/(kg K)") == ConstantLiquid(1000, 3500) != ConstantLiquid(1000, 3600)
    for liquid in ALL:
        twin = pickle.loads(pickle.dumps(liquid))
        assert twin == liquid
        assert twin.enthalpy(300.0) == liquid.enthalpy(300.0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Glycol(50), r"fraction is 50.*Glycol\(0.5\)"),
        (lambda: Glycol(0.8), "0 to 0.7 by mass"),
        (lambda: Glycol("half"), "fraction is 'half'"),
        (lambda: Glycol(float("nan")), "fraction is nan"),
        (lambda: Glycol(0.5, by="weight"), '"mass" or "volume"'),
        (lambda: ConstantLiquid(-1, 4000), "density is -1"),
        (lambda: ConstantLiquid(1000, "4 kJ"), "specific_heat is given in kJ"),
        (lambda: ConstantLiquid(1000, 4000, T_min=400, T_max=300), "must be below T_max"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(ModelError, match=message):
        make()
