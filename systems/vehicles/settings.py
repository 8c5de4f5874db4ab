"""What a vehicle file holds. A number's dotted key is the path of the parameter that it sets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import create_model

from acausal import Component
from components.cabin import Cabin, Panel, PtcHeater
from components.exchangers import LiquidAirExchanger
from components.liquid import Jacket
from components.moist_air import Blower
from components.powertrain import (
    CooledMass,
    DriveUnit,
    Inverter,
    InverterLoss,
    LumpedMachine,
    MachineLoss,
    RoadLoad,
    Transmission,
)
from systems.files.toml import Section, Unit
from systems.vehicles.controls import CabinControl, CoolantControl
from systems.vehicles.cooling import PumpAndTank, Radiator
from systems.vehicles.hvac import Hvac
from systems.vehicles.vehicle import Vehicle


def _section(block: type[Component], keys: str, **parts: type[Section]) -> type[Section]:
    """A table of those of the block's parameters, with the units and bounds that it declares, and of further tables."""
    fields: dict[str, Any] = {}
    for key in keys.split():
        declared = getattr(block, key)
        fields[key] = (Annotated[float, Unit(declared.unit, **asdict(declared.bounds))], ...)
    fields |= {name: (part, ...) for name, part in parts.items()}
    return create_model(f"{block.__name__}Settings", __base__=Section, __module__=__name__, **fields)


class Coolant(Section):
    """This table picks the medium, so a change here means a rebuild."""

    glycol_by_volume: Annotated[float, Unit("", at_least=0, at_most=0.67)]


_SOLID = "mass specific_heat"
_JACKET = _section(Jacket, "channels length bore film_factor")
_PANEL = _section(Panel, f"area thickness conductivity {_SOLID} inside_film outside_film")

VehicleSettings = _section(
    Vehicle,
    "setpoint occupants ambient_humidity",
    body=_section(
        RoadLoad,
        "mass rotating_mass drag_area rolling_resistance wheel_radius regeneration_force regeneration_power",
    ),
    transmission=_section(Transmission, "ratio efficiency drag_torque"),
    drive_unit=_section(
        DriveUnit,
        "charger_loss",
        charger=_section(CooledMass, _SOLID, jacket=_JACKET),
        machine=_section(
            LumpedMachine,
            _SOLID,
            jacket=_JACKET,
            losses=_section(MachineLoss, "rated_speed rated_torque copper iron windage constant"),
        ),
        inverter=_section(
            Inverter,
            _SOLID,
            jacket=_JACKET,
            losses=_section(InverterLoss, "rated_torque conduction switching constant"),
        ),
    ),
    coolant=Coolant,
    drive_loop=_section(PumpAndTank, "flow volume conductance"),
    radiator=_section(Radiator, "volume conductance"),
    hvac=_section(
        Hvac,
        "recirculation",
        blower=_section(Blower, "efficiency"),
        exchanger=_section(LiquidAirExchanger, "conductance rated_liquid_flow rated_air_flow rated_air_drop volume"),
        heater=_section(PtcHeater, f"rated_power {_SOLID} conductance rated_flow rated_drop"),
    ),
    cabin=_section(
        Cabin,
        "volume leak_area sun_area infiltration interior_capacity interior_conductance",
        glass=_PANEL,
        doors=_PANEL,
        roof=_PANEL,
    ),
    cabin_control=_section(CabinControl, "band blower_flow"),
    coolant_control=_section(CoolantControl, "exchanger_band cabin_margin T_radiator radiator_band"),
)


def parameters(section: Section, prefix: str = "") -> Iterator[tuple[str, float]]:
    """The paths and values of the parameters that a file sets."""
    for key, value in section:
        if not isinstance(value, Section):
            yield prefix + key, value
        elif not isinstance(value, Coolant):
            yield from parameters(value, f"{prefix}{key}.")
