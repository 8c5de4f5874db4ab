"""The refrigerant circuits: python benchmarks/refrigerant.py [grid] [driven] [speed] [sizing] [accuracy]

grid      every circuit and refrigerant at every 5 K from -30 to 45 degC, through stops, restarts and changes of mode
driven    the same with the outside air of `speed`, for which the solver takes its other method
speed     1800 s with the outside air's flow as a 1 Hz table that follows WLTC
sizing    a soaked cabin's cool-down, and the heat that the heat pump gives in the cold
accuracy  the properties against CoolProp, and what the number of cells does to capacity and COP

Set ACAUSAL_NATIVE=off for the times without native code.
"""

import sys
import time
import warnings

import numpy as np

from acausal import ModelWarning, Parameter, SimulationError, System, build
from components import liquid, moist_air
from components.cabin import Cabin
from components.media import Glycol, Refrigerant
from components.signals import Table
from systems.cycles import load_cycle
from systems.refrigeration import AirConditioner, HeatPump, RefrigerationSettings

REFRIGERANTS = ("R134a", "R1234yf", "R290")
CIRCUITS = ("air conditioner", "heat pump to air", "heat pump to coolant")
AMBIENTS = range(-30, 50, 5)
CELSIUS = 273.15

# Every mode is asked for in every weather, sensible or not. The flows are in kg/s.
INPUTS = ("heating", "ambient_source", "cooling", "chilling", "blower", "pump")
ORDEAL = {
    0: (1, 1, 0, 0, 0.12, 0.2),  # heat from outside air
    200: (1, 1, 0, 1, 0.12, 0.2),  # and from the coolant
    350: (1, 0, 0, 1, 0.12, 0.2),  # from the coolant alone
    500: (1, 0, 0, 0, 0.12, 0.2),  # stop
    650: (0, 0, 1, 0, 0.12, 0.2),  # cool the cabin
    850: (0, 0, 1, 1, 0.12, 0.2),  # and the coolant
    1000: (0, 0, 0, 1, 0.12, 0.2),  # the coolant alone
    1100: (0, 0, 1, 1, 0.0, 0.0),  # blower and pumps fail
    1200: (0, 0, 0, 0, 0.0, 0.0),  # stop
    1300: (1, 1, 1, 0, 0.05, 0.2),  # dry and reheat
    1450: (1, 1, 0, 1, 0.0, 0.0),  # heat with nowhere to put it
    1550: (1, 1, 0, 0, 0.12, 0.2),
    1700: (0, 1, 1, 0, 0.12, 0.2),  # straight from heating to cooling
}


def rig(circuit, refrigerant, **settings):
    """The circuit in streams of outside air, and of coolant that is `coolant_rise` warmer. Tables give its inputs."""
    rig = System("rig")
    rig.ambient = Parameter("K", default=293.15)
    rig.coolant_rise = Parameter("delta_K", default=15)
    for name in (*INPUTS, "fan"):
        setattr(rig, name, Table([0, 1], [0, 0], hold=name != "fan"))
    shared = {
        "settings": RefrigerationSettings(refrigerant=refrigerant, **settings),
        "T_start": rig.ambient,
        "cooling": rig.cooling.y,
        "chilling": rig.chilling.y,
    }
    if circuit == "air conditioner":
        rig.unit = unit = AirConditioner(**shared)
    else:
        heats = circuit.split()[-1]
        rig.unit = unit = HeatPump(heats=heats, heating=rig.heating.y, ambient_source=rig.ambient_source.y, **shared)

    rig.air = moist_air.Reservoir(T=rig.ambient, relative_humidity=0.6, extra_ports=3)
    rig.front, rig.dash = moist_air.FlowSource(rig.fan.y), moist_air.FlowSource(rig.blower.y)
    rig.connect(rig.air.port, rig.front.a)
    rig.connect(rig.front.b, unit.outdoor_a)
    rig.connect(unit.outdoor_b, rig.air.extra[0])
    rig.connect(rig.air.extra[1], rig.dash.a)
    rig.connect(rig.dash.b, unit.evaporator_a)
    if circuit == "heat pump to air":
        rig.connect(unit.evaporator_b, unit.heater_a)
    rig.connect(unit.heater_b if circuit == "heat pump to air" else unit.evaporator_b, rig.air.extra[2])
    rig.drive_loop = _coolant(rig, unit.chiller_a, unit.chiller_b, rig.ambient + rig.coolant_rise)
    if circuit == "heat pump to coolant":
        rig.heating_loop = _coolant(rig, unit.heater_a, unit.heater_b, rig.ambient / 2 + 155)
    return rig


def _coolant(rig, inlet, outlet, T):
    supply, pump, drain = (
        liquid.Reservoir(T=T, medium=Glycol(0.5)),
        liquid.FlowSource(rig.pump.y),
        liquid.Reservoir(T=T),
    )
    rig.connect(supply.port, pump.a)
    rig.connect(pump.b, inlet)
    rig.connect(outlet, drain.port)
    return [supply, pump, drain]


def inputs(ambient, schedule, fan=([0], [0.6])):
    """The rig's parameters for an ambient in degC and a schedule like ORDEAL."""
    given = {"ambient": ambient + CELSIUS, "fan.time": fan[0], "fan.values": fan[1]}
    for name, values in zip(INPUTS, zip(*schedule.values(), strict=True), strict=True):
        given |= {f"{name}.time": list(schedule), f"{name}.values": values}
    return given


def drift(result):
    mass = result["unit.refrigerant_mass"]
    return np.abs(mass / mass[0] - 1).max()


def timed(model, parameters, **options):
    start = time.process_time()
    result = model.simulate(1800, 1, parameters=parameters, keep=["unit.refrigerant_mass"], **options)
    return result, time.process_time() - start


def ram_air():
    cycle = load_cycle("wltc3b")
    return cycle.time, 0.4 + 0.035 * cycle.speed


def grid(fan=([0, 900, 910, 960, 970, 1800], [0.6, 0.6, 0.0, 0.0, 1.5, 0.3])):
    print(f"{'circuit':22}{'refrigerant':12}{'completed':>10}{'drift':>10}{'residual':>10}{'mean s':>8}{'most s':>8}")
    failed = 0
    for circuit in CIRCUITS:
        for refrigerant in REFRIGERANTS:
            model, rows = build(rig(circuit, refrigerant)), []
            for ambient in AMBIENTS:
                try:
                    result, seconds = timed(model, inputs(ambient, ORDEAL, fan))
                    for warning in result.warnings:
                        print(f"  at {ambient} degC: {warning}")
                    rows.append((drift(result), result.audit().residual, seconds))
                except SimulationError as error:
                    failed += 1
                    print(f"  at {ambient} degC: {error}")
            worst, mean = np.max(rows, axis=0), np.mean(rows, axis=0)
            print(
                f"{circuit:22}{refrigerant:12}{f'{len(rows)}/{len(AMBIENTS)}':>10}"
                f"{worst[0]:10.0e}{worst[1]:10.0e}{mean[2]:8.2f}{worst[2]:8.2f}",
                flush=True,
            )
    return failed


def speed():
    fan = ram_air()
    print(f"{'circuit':22}{'degC':>6}{'states':>8}{'loops':>7}{'build s':>9}  run s at rtol 1e-6, 1e-5, 1e-4")
    cool, heat = {0: (0, 0, 1, 1, 0.12, 0.2)}, {0: (1, 1, 0, 1, 0.12, 0.2)}
    for circuit, ambient, schedule in [(CIRCUITS[0], 35, cool), (CIRCUITS[1], 35, cool)] + [
        (circuit, -7, heat) for circuit in CIRCUITS[1:]
    ]:
        start = time.process_time()
        model = build(rig(circuit, "R1234yf"))
        built = time.process_time() - start
        given = inputs(ambient, schedule, fan) | {"coolant_rise": -5 if ambient > 0 else 0}
        runs = "".join(f"{timed(model, given, rtol=rtol)[1]:8.2f}" for rtol in (1e-6, 1e-5, 1e-4))
        print(
            f"{circuit:22}{ambient:6}{len(model.states):8}{len(model.describe()['loops']):7}{built:9.2f}{runs}",
            flush=True,
        )


def parked_car(refrigerant):
    """A cabin of 127 W/K and 250 kJ/K, soaked to 50 degC in air of 40 degC, with 0.15 m3/s of it recirculated."""
    car, hot = System("car"), 40 + CELSIUS
    car.unit = unit = AirConditioner(settings=RefrigerationSettings(refrigerant=refrigerant), T_start=hot, cooling=1)
    car.cabin = Cabin(ambient=hot, ambient_humidity=0.4, T_start="50 degC", humidity_start=0.25, infiltration=0.053)
    car.cabin.interior_capacity, car.cabin.interior_conductance = 167e3, 200
    car.blower, car.fan = moist_air.Blower(volume_flow=0.15), moist_air.FlowSource(0.6)
    car.air = moist_air.Reservoir(T=hot, relative_humidity=0.4, extra_ports=1)
    car.pump = Table([0], [0])
    car.loop = _coolant(car, unit.chiller_a, unit.chiller_b, hot)
    car.connect(car.cabin.b, car.blower.a)
    car.connect(car.blower.b, unit.evaporator_a)
    car.connect(unit.evaporator_b, car.cabin.a)
    car.connect(car.air.port, car.fan.a)
    car.connect(car.fan.b, unit.outdoor_a)
    car.connect(unit.outdoor_b, car.air.extra[0])
    return car


def sizing():
    cold = (-30, -20, -7, 0)
    print(f"{'refrigerant':12}{'charge kg':>10}{'s to 28 degC':>14}  kW and COP from outside air at {cold} degC")
    for refrigerant in REFRIGERANTS:
        result = build(parked_car(refrigerant)).simulate(1800, 1)
        cool = result.time[result["cabin.T"] < 28 + CELSIUS]
        model, row = build(rig("heat pump to air", refrigerant)), ""
        for ambient in cold:
            end = model.simulate(900, parameters=inputs(ambient, {0: (1, 1, 0, 0, 0.09, 0.0)})).final
            heat, power = end["unit.heating_power"], end["unit.power"]
            row += f"{heat / 1e3:8.2f}{heat / power:5.1f}" if power > 1 else f"{'off':>13}"
        print(f"{refrigerant:12}{end['unit.charge']:10.2f}{cool[0] if cool.size else np.nan:14.0f}{row}", flush=True)


def accuracy():
    from CoolProp.CoolProp import PropsSI

    print(f"{'refrigerant':12}{'largest error in K':>20}{'in density, %':>15}")
    for name in REFRIGERANTS:
        medium, errors = Refrigerant(name), []
        for p in np.geomspace(medium.saturation_pressure(CELSIUS - 40), medium.p_max, 40):
            isobar = medium.at(p)
            h = np.linspace(isobar.liquid_enthalpy(CELSIUS - 40), isobar.vapour_enthalpy(medium.T_max), 200)
            h = h[(np.abs(isobar.quality(h)) > 0.01) & (np.abs(isobar.quality(h) - 1.005) > 0.005)]
            T, density = (PropsSI(key, "P", p, "H", h, name) for key in "TD")
            errors.append([np.abs(isobar.temperature(h) - T).max(), np.abs(isobar.density(h) / density - 1).max()])
        print(f"{name:12}{np.max(errors, axis=0)[0]:20.3f}{100 * np.max(errors, axis=0)[1]:15.2f}")
    print(f"{'cells':6}  W and COP of R1234yf: cooling at 35 degC, heating at -15 degC")
    for cells in (2, 3, 6, 12, 24):
        model, row = build(rig("heat pump to air", "R1234yf", cells=cells)), ""
        for ambient, mode, output in [(35, (0, 0, 1, 0), "cooling_power"), (-15, (1, 1, 0, 0), "heating_power")]:
            end = model.simulate(900, 900, parameters=inputs(ambient, {0: (*mode, 0.12, 0.0)}), rtol=1e-4).final
            row += f"{end[f'unit.{output}']:9.0f}{end[f'unit.{output}'] / end['unit.power']:6.2f}"
        print(f"{cells:6}{row}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ModelWarning)  # the grid lists them with their weather
    parts = {"grid": grid, "driven": lambda: grid(ram_air()), "speed": speed, "sizing": sizing, "accuracy": accuracy}
    failures = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(any(failures))
