from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from acausal import System, steady_state
from components.machine import MATERIALS, Cylinder, Material
from components.machine.cores import StatorCore
from components.machine.cylinder import cylinder
from components.thermal import Convection, FixedTemperature
from tests.components.machine import finite_volumes
from tests.components.machine.drawings import geometry

COLD = 300.0


def rise(held, inner=0.04, **others):
    """Of a cylinder with 500 W in it, whose faces in `held` are that much above COLD."""
    rig = System("rig")
    rig.body = Cylinder(
        outer_radius=0.1, inner_radius=inner, length=0.2, conductivity=20, heat_per_volume=3e6, loss=500, **others
    )
    rig.walls = {face: FixedTemperature(T=COLD + above) for face, above in held.items()}
    for face, wall in rig.walls.items():
        rig.connect(wall.port, getattr(rig.body, face))
    return steady_state(rig)["body.T"] - COLD


@pytest.mark.parametrize("held", [{"outer": 0}, {"inner": 0}, {"outer": 0, "inner": 30}])
def test_a_uniformly_heated_hollow_cylinder_takes_the_exact_mean_temperature(held):
    q = 500 / (np.pi * (0.1**2 - 0.04**2) * 0.2) / (4 * 20)  # T = -q r^2 + A ln r + B
    faces = [
        ([np.log(r), 1], held[face] + q * r * r) if face in held else ([1 / r, 0], 2 * q * r)
        for face, r in (("outer", 0.1), ("inner", 0.04))
    ]
    A, B = np.linalg.solve(*zip(*faces, strict=True))
    mean = quad(lambda r: (-q * r * r + A * np.log(r) + B) * 2 * r, 0.04, 0.1)[0] / (0.1**2 - 0.04**2)
    assert rise(held) == pytest.approx(mean, rel=1e-8)


def test_a_solid_cylinder_takes_the_exact_mean_temperature():
    assert rise({"outer": 0}, inner=0) == pytest.approx(500 / (8 * np.pi * 20 * 0.2), rel=1e-8)


def test_along_the_axis_it_has_its_own_conductivity():
    whole = 0.2 / (0.24 * np.pi * (0.1**2 - 0.04**2))
    assert rise({"a": 0}, axial_conductivity=0.24) == pytest.approx(500 * whole / 3, rel=1e-8)
    assert rise({"a": 0, "b": 10}, axial_conductivity=0.24) == pytest.approx(5 + 500 * whole / 12, rel=1e-8)


def test_a_stator_of_several_layers_agrees_with_finite_volumes():
    radii, length, losses, films = [0.09, 0.105, 0.113, 0.121, 0.135], 0.13, [600, 900, 400, 0], (1400, 100, 60)
    mixed = Material(density=8000, specific_heat=400, conductivity=9, axial_conductivity=3)
    layers = [mixed, mixed, MATERIALS["core-steel"], MATERIALS["aluminium"]]
    rig = System("rig")
    rig.cold, rig.films = FixedTemperature(T=COLD), []
    rig.layers = [
        cylinder(material, outer, inner, length, loss=loss)
        for material, (inner, outer), loss in zip(layers, pairwise(radii), losses, strict=True)
    ]
    for inside, outside in pairwise(rig.layers):
        rig.connect(inside.outer, outside.inner)
    faces = [(rig.layers[-1].outer, 2 * np.pi * radii[-1] * length, films[0])]
    faces += [(rig.layers[0].inner, 2 * np.pi * radii[0] * length, films[1])]
    faces += [(end, layer.section, films[2]) for layer in rig.layers for end in (layer.a, layer.b)]
    for face, area, film in faces:
        rig.films.append(Convection(area, film))
        rig.connect(face, rig.films[-1].a)
        rig.connect(rig.films[-1].b, rig.cold.port)
    state = steady_state(rig)

    r = np.unique(np.concatenate([np.linspace(*edges, 21) for edges in pairwise(radii)]))
    layer = np.repeat(np.arange(4), 20)[:, None] + np.zeros(60, dtype=int)
    across = np.array([each.conductivity for each in layers])[layer]
    along = np.array([each.axial_conductivity or each.conductivity for each in layers])[layer]
    heat = (losses / (np.pi * np.diff(np.square(radii)) * length))[layer]
    T, volume = finite_volumes.solve(
        *(r, np.linspace(0, length / 2, 61), across, along, heat),
        **dict(zip(("outer_film", "inner_film", "end_film"), films, strict=True)),
        around=False,
        extent=None,
    )
    fine = [np.average(T[layer == i], weights=volume[layer == i]) for i in range(4)]
    assert [state[f"layers[{i}].T"] - COLD for i in range(4)] == pytest.approx(fine, rel=0.01)


def test_yoke_teeth_and_slots_agree_with_finite_volumes_over_a_slot_pitch():
    drawing = geometry()
    stator, coils = drawing.stator, drawing.winding
    rig = System("rig")
    rig.core = StatorCore(geometry=drawing, copper_loss=1500, iron_loss=600)
    rig.film = Convection(np.pi * stator.outer_diameter * stator.length, 1000)
    rig.cold = FixedTemperature(T=COLD)
    rig.connect(rig.core.yoke.outer, rig.film.a)
    rig.connect(rig.film.b, rig.cold.port)
    state = steady_state(rig)

    # Half a slot and half a tooth, with the liner as a resistance on the slot's faces.
    pitch, share = np.pi / stator.slots, stator.slot_width / stator.slot_pitch
    r = np.append(np.linspace(0.065, 0.085, 41), np.linspace(0.085, 0.1, 31)[1:])
    angle = np.append(np.linspace(0, share * pitch, 21), np.linspace(share * pitch, pitch, 21)[1:])
    slot, teeth, yoke = np.zeros((3, 70, 40), dtype=bool)
    slot[:40, :20] = teeth[:40, 20:] = yoke[40:] = True
    k, liner = np.where(slot, drawing.wound(coils).conductivity, 19.8), coils.liner / 0.26 + coils.liner_gap / 0.03
    in_slots = share * np.pi * (0.085**2 - 0.065**2) * stator.length
    heat = np.where(slot, 1500 / in_slots, 600 / (np.pi * (0.1**2 - 0.065**2) * stator.length - in_slots))
    thin = {"thin_r": liner * np.diff(slot, axis=0), "thin_s": liner * np.diff(slot, axis=1)}
    T, volume = finite_volumes.solve(r, angle, k, k, heat, around=True, extent=stator.length, outer_film=1000, **thin)
    fine = [np.average(T[part], weights=volume[part]) for part in (slot, teeth, yoke)]
    assert [state[f"core.{name}.T"] - COLD for name in ("winding", "teeth", "yoke")] == pytest.approx(fine, rel=0.03)
