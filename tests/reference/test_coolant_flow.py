import numpy as np
import pytest

from acausal import simulate
from tests.reference.coolant_cases import CASES


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_dymola(name, shared):
    case = CASES[name]()
    file = shared / "reference" / "modelica" / f"{name}.csv"
    header = file.read_text().splitlines()[0].replace('"', "").split(",")
    reference = dict(zip(header, np.loadtxt(file, delimiter=",", skiprows=1).T, strict=True))
    result = simulate(case.system, stop=case.stop, step=5e-4)
    assert case.columns.keys() == reference.keys() - {"time"}
    for column, path in case.columns.items():
        ours = np.interp(reference["time"], result.time, result[path])
        np.testing.assert_allclose(ours, reference[column], rtol=0, atol=3 * case.gap)
