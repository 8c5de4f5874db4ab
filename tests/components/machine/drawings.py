"""A small machine that is no preset."""

from components.machine import Bearings, DqModel, FieldWinding, Geometry, Housing, Magnets, Rotor, Stator, Winding

STATOR = {"outer_diameter": 0.2, "bore": 0.13, "length": 0.15, "slots": 48}
STATOR |= {"slot_depth": 0.02, "slot_width": 0.0045, "slot_opening": 0.002}
FIELD = FieldWinding(
    poles=6, pole_width=0.025, yoke_diameter=0.07, coil_width=0.008, coil_height=0.02, fill=0.6, end_length=0.05
)


def geometry(**changes):
    parts = {
        "stator": Stator(**STATOR),
        "winding": Winding(fill=0.45, end_length=0.1, overhang=0.04),
        "rotor": Rotor(outer_diameter="128 mm", inner_diameter=0.045),
        "magnets": Magnets(section=1.6e-3, diameter=0.11),
        "housing": Housing(thickness=0.012, end_space=0.05, cap_thickness=0.01),
        "bearings": Bearings(bore=0.03, outer_diameter=0.062, width=0.016),
    }
    return Geometry(**parts | changes)


def dq_model(**changes):
    values = {"pole_pairs": 4, "resistance": 0.01, "d_inductance": 2e-4, "q_inductance": 4e-4, "flux": 0.07}
    values |= {"max_current": 480, "voltage": 375, "max_speed": "10000 rpm", "stator_hysteresis": 240}
    return DqModel(**values | {"stator_eddy": 250, "stator_load": 300, "rotor_load": 50} | changes)
