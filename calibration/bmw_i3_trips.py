"""TU Munich's logs of a BMW i3, as the calibration and its check read them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from systems.cycles import Cycle, load_cycle, traces
from systems.files.reader import read_table

ZERO = 273.15
SENSOR_FLOOR = 10.0
"""degC. The car's own cabin sensor reads no lower."""
SOUND_FROM = {"TripB02": 200.0}
"""s. Before it, this log holds straight ramps in the place of readings, up to 40 kW from a heater of 7 kW."""


@dataclass(frozen=True, eq=False)
class RoadTrip:
    """In SI units, on the log's own `time`, with empty cells filled from their neighbours."""

    name: str
    cycle: Cycle
    time: np.ndarray
    battery_power: np.ndarray
    heater_power: np.ndarray
    T_head: np.ndarray
    T_sensor: np.ndarray
    T_coolant: np.ndarray
    starts: dict[str, float]
    """As keywords of `drive`."""
    sound_from: float

    def energy(self, power: np.ndarray, times: np.ndarray) -> np.ndarray:
        """From the start of the log to each of those times."""
        return np.interp(times, self.time, traces.integral(self.time, power))

    def means(self, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Between each two edges; NaN where the log is not sound."""
        return np.where(edges[:-1] < self.sound_from, np.nan, np.diff(self.energy(values, edges)) / np.diff(edges))


def read_trip(path: Path) -> RoadTrip:
    table = read_table(path)
    time = table.elapsed()

    def column(header: str) -> np.ndarray:
        values = table.numbers(header)
        return np.interp(time, time[np.isfinite(values)], values[np.isfinite(values)])

    head, sensor = column("Temperature Head Driver"), column("Cabin Temperature Sensor")
    coolant = column("Coolant Temperature Heatercore")
    starts = {
        "cabin_start": sensor[0] if sensor[0] > SENSOR_FLOOR else head[0],
        "coolant_start": coolant[0],
        "battery_start": column("Battery Temperature")[0],
    }
    return RoadTrip(
        name=path.stem,
        cycle=load_cycle(path),
        time=time,
        battery_power=-column("Battery Voltage") * column("Battery Current"),
        heater_power=1e3 * column("Heating Power CAN"),
        T_head=head + ZERO,
        T_sensor=sensor + ZERO,
        T_coolant=coolant + ZERO,
        starts={name: float(value) + ZERO for name, value in starts.items()},
        sound_from=SOUND_FROM.get(path.stem, 0.0),
    )
