import numpy as np
import pandas
import pytest

from systems import drive
from systems.cycles import Cycle


@pytest.mark.parametrize("name", ["TripB11", "TripB32"])
def test_the_preset_still_repeats_a_warm_and_a_cold_start_that_it_was_fitted_to(shared, name):
    path = shared / "data" / "bmw-i3-winter" / f"{name}.csv"
    log = pandas.read_csv(path, sep=";", encoding="latin-1")
    first = log.bfill().iloc[0]
    sensor = first["Cabin Temperature Sensor [°C]"]
    found = drive(
        "bmw-i3",
        path,
        cabin_start=273.15 + (sensor if sensor > 10 else first["Temperature Head Driver [°C]"]),
        coolant_start=273.15 + first["Coolant Temperature Heatercore [°C]"],
        battery_start=273.15 + first["Battery Temperature [°C]"],
    )
    battery = -(log["Battery Voltage [V]"] * log["Battery Current [A]"]).mean() * found.duration
    assert found.battery_energy == pytest.approx(battery, rel=0.05)
    assert found.heater_energy == pytest.approx(1e3 * log["Heating Power CAN [kW]"].mean() * found.duration, rel=0.15)


def test_a_parked_car_does_not_heat():
    cycle = Cycle("shopping", np.array([0, 4000]), np.zeros(2), parked=[(300, 3900)])
    run = drive("bmw-i3", cycle, "0 degC").result
    assert run["heater_energy"][3900] == pytest.approx(run["heater_energy"][300])
    assert run["vehicle.T_cabin"][3900] < run["vehicle.T_cabin"][300] - 10
    assert run["vehicle.heater_power"][3910] == pytest.approx(5700)
