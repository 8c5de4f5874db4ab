import pytest

from tests.reference.differences import NAMES, differences


@pytest.mark.parametrize("name", NAMES)
def test_agrees_with_the_reference(name, shared):
    for signal, largest, allowed in differences(name, shared):
        assert largest <= allowed, signal


def test_every_reference_file_has_a_case(shared):
    assert {file.stem for file in (shared / "reference").glob("*/*.csv")} == set(NAMES)
