import pytest

from components.machine import node_paths
from systems.machines import load_machine
from systems.machines.section import plot_section


@pytest.mark.parametrize("name", ["bmw-i3", "renault-zoe"])
def test_the_section_is_to_scale_and_the_hot_part_is_the_darkest(name):
    geometry = load_machine(name).geometry
    across, along, _ = plot_section(geometry, dict.fromkeys(node_paths(geometry), 300) | {"winding": 400}).axes
    assert along.dataLim.ymax == pytest.approx(1e3 * (geometry.stator.outer_diameter / 2 + geometry.housing.thickness))
    assert sum(sum(patch.get_facecolor()[:3]) < 1 for patch in across.patches) == geometry.stator.slots
    assert "winding 127" in [text.get_text() for text in along.texts]
