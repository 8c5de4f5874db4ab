import numpy as np
import pytest
from CoolProp.CoolProp import HAProps_Aux, HAPropsSI, PropsSI

from components.media.moist_air import MoistAir

P = 101325.0
STATES = [(T, humidity) for T in (233.15, 263.15, 278.15, 293.15, 313.15) for humidity in (0.1, 0.9)] + [(333.15, 0.1)]


def test_saturation_pressure_over_water_and_ice():
    over_water, over_ice = np.linspace(273.7, 423, 40), np.linspace(213, 272.6, 40)
    water = [PropsSI("P", "T", T, "Q", 0, "Water") for T in over_water]
    ice = [HAProps_Aux("p_ws", T, P, 0)[0] for T in over_ice]
    assert MoistAir.saturation_pressure(over_water) == pytest.approx(water, rel=4e-4)
    assert MoistAir.saturation_pressure(over_ice) == pytest.approx(ice, rel=1e-5)


def test_saturation_pressure_has_no_corner_at_freezing():
    T = np.arange(272, 274.5, 0.001)
    pressure = MoistAir.saturation_pressure(T)
    slope = np.diff(pressure) / 0.001
    assert slope.min() > 0
    assert np.abs(np.diff(slope)).max() < 0.05  # the bare curves meet with a jump of 5.9 Pa/K
    assert pressure == pytest.approx([HAProps_Aux("p_ws", value, P, 0)[0] for value in T], rel=1e-3)


@pytest.mark.parametrize(("T", "humidity"), STATES)
def test_properties_against_coolprop(T, humidity):
    air = MoistAir.from_humidity(P, T, humidity)
    ratio = air.vapour / (1 - air.vapour)
    state = ("T", T, "P", P, "W", ratio)
    # CoolProp's air is a real gas, which holds about 0.5 % more water.
    assert ratio == pytest.approx(HAPropsSI("W", "T", T, "P", P, "R", humidity), rel=0.008)
    assert air.density(P) == pytest.approx(1 / HAPropsSI("Vha", *state), rel=0.002)
    assert air.specific_heat == pytest.approx(HAPropsSI("Cha", *state), rel=0.01)
    assert air.enthalpy == pytest.approx(HAPropsSI("Hha", *state), rel=0.001, abs=20)


def test_hot_wet_air_departs_from_the_real_gas_as_documented():
    air = MoistAir.from_humidity(P, 333.15, 0.9)
    state = ("T", 333.15, "P", P, "W", air.vapour / (1 - air.vapour))
    assert air.specific_heat / HAPropsSI("Cha", *state) - 1 == pytest.approx(-0.011, abs=0.001)
    assert air.enthalpy / HAPropsSI("Hha", *state) - 1 == pytest.approx(0.0011, abs=0.0001)


@pytest.mark.parametrize("T", [233.15, 293.15, 373.15])
def test_transport_properties_against_coolprop(T):
    assert MoistAir(T).viscosity == pytest.approx(PropsSI("V", "T", T, "P", P, "Air"), rel=0.005)
    assert MoistAir(T).conductivity == pytest.approx(PropsSI("L", "T", T, "P", P, "Air"), rel=0.005)


def test_latent_heats():
    def latent(T):
        return MoistAir.vapour_enthalpy(T) - MoistAir.condensate_enthalpy(T)

    boiling = PropsSI("H", "T", 293.15, "Q", 1, "Water") - PropsSI("H", "T", 293.15, "Q", 0, "Water")
    assert latent(293.15) == pytest.approx(boiling, rel=1e-3)
    # Clausius and Clapeyron give the heat of sublimation from CoolProp's pressure over ice.
    slope = np.log(HAProps_Aux("p_ws", 263.25, P, 0)[0] / HAProps_Aux("p_ws", 263.05, P, 0)[0]) / 0.2
    assert latent(263.15) == pytest.approx(461.52 * 263.15**2 * slope, rel=1e-3)


def test_conversions_invert_each_other():
    air = MoistAir.from_humidity(9e4, 300.0, 0.6, 1500e-6)
    assert MoistAir.from_enthalpy(air.enthalpy, air.vapour, air.co2).T == pytest.approx(300.0, abs=1e-10)
    assert air.relative_humidity(9e4) == pytest.approx(0.6)
    assert air.co2_by_volume == pytest.approx(1500e-6)
    assert MoistAir.from_humidity(P, 300.0, 0.0, 400e-6).co2 == pytest.approx(400e-6 * 44.01 / 28.965, rel=1e-3)
