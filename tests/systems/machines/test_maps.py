import numpy as np
import openpyxl
import pandas
import pytest
from scipy.io import loadmat, savemat

from acausal import ModelError, ModelWarning, build
from components.machine import MapLosses
from systems.machines import MapFile, load_machine, read_loss_map
from systems.machines.maps.from_dq import dq_loss_table

RPM = np.pi / 30
SPEEDS, TORQUES = (1000, 4000, 8000), (0, 50, 100, 150)
HEADER = "Speed [rpm],Torque [Nm],Copper loss [W],Stator iron loss [W],Rotor iron loss [W],Magnet loss [W]"
LAWS = {
    "copper": lambda n, t: 0.1 * t * t,
    "stator_iron": lambda n, t: 0.2 * n + t,
    "rotor_iron": lambda n, t: 0.02 * n,
    "magnet": lambda n, t: 0.001 * n,
}
ROWS = [",".join(f"{x:g}" for x in (n, t, *(law(n, t) for law in LAWS.values()))) for n in SPEEDS for t in TORQUES]


@pytest.fixture
def write(tmp_path):
    def write(lines, name="map.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return str(tmp_path / name)

    return write


def grid(part, corner="Torque [Nm] \\ Speed [rpm]"):
    return [[corner, *SPEEDS], *([t, *(LAWS[part](n, t) for n in SPEEDS)] for t in TORQUES)]


def lines(rows):
    return [",".join(map(str, row)) for row in rows]


def assert_is_the_map(found, parts=LAWS):
    for part in parts:
        assert found.loss(part, 4000 * RPM, 100) == pytest.approx(LAWS[part](4000, 100))
    assert found.loss("stator_iron", 6000 * RPM, -75) == pytest.approx(1275)
    assert found.envelope(5000 * RPM) == pytest.approx((-150, 150))


def test_a_long_table_in_any_order(write):
    found = read_loss_map(write([HEADER, *ROWS[::-1]]))
    assert_is_the_map(found)
    assert found.loss("stator_iron", 0, 100) == 0
    assert found.loss("copper", 0, 100) == pytest.approx(1000)


def test_other_names_and_units_and_pieces_counted_once(write):
    header = "n (1/min);M (Nm);P_Cu_DC (kW);P_Cu_AC (kW);Iron loss (W);Iron loss rotor (W);Total loss (W);Power (kW)"
    rows = [
        f"{n};{t};{0.075e-3 * t * t:f};{0.025e-3 * t * t:f};{0.22 * n + t};{0.02 * n};{0.1 * t * t + 0.22 * n + t};9"
        for n in SPEEDS
        for t in TORQUES
    ]
    assert_is_the_map(read_loss_map(write([header, *(row.replace(".", ",") for row in rows)])), list(LAWS)[:3])


def test_columns_can_be_named(write):
    columns = {"speed": "A", "torque": 2, "copper": "C", "stator_iron": "D", "rotor_iron": "E", "magnet": "F"}
    assert_is_the_map(
        read_loss_map(MapFile(file=write(["A,B,C,D,E,F", *ROWS]), columns=columns, units={"speed": "rpm"}))
    )


def test_grids_in_files_either_way_round(write):
    iron = [[200 / 1e3 * n / 1e3 + t / 1e3 for t in TORQUES] for n in SPEEDS]
    turned = [["Stator iron loss [kW]"], ["", *(f"{t} Nm" for t in TORQUES)]]
    turned += [[f"{n} rpm", *row] for n, row in zip(SPEEDS, iron, strict=True)]
    found = read_loss_map(
        write(lines(grid("copper")), "copper.csv"),
        write(lines(turned), "b.csv"),
        MapFile(file=write(lines(grid("magnet", corner=0)), "c.csv"), part="magnet"),
    )
    assert_is_the_map(found, ["copper", "stator_iron", "magnet"])


def test_a_workbook_with_a_sheet_for_each_part_and_blanks_beyond_the_envelope(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the machine"])
    for part in LAWS:
        sheet, rows = book.create_sheet(part), grid(part)
        rows[-1][-1] = None
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "map.xlsx")
    found = read_loss_map(tmp_path / "map.xlsx")
    assert found.envelope(np.array([4000, 6000, 8000]) * RPM)[1] == pytest.approx([150, 125, 100])
    assert found.loss("stator_iron", 6000 * RPM, 125) == pytest.approx(1325)


def test_voltage_and_temperature_are_axes_and_copper_is_not_warmed_twice(write):
    rows = [
        f"{n},{t},{u},{T},{0.1 * t * t * (1 + 0.00393 * (T - 20))},{0.2 * n * u / 300}"
        for n in SPEEDS
        for t in TORQUES
        for u in (300, 400)
        for T in (20, 120)
    ]
    path = write(["rpm,torque_Nm,Vdc [V],Temperature [degC],copper_W,iron_W", *rows])
    block = MapLosses(map=read_loss_map(path), speed=4000 * RPM, torque=100, voltage=350, end_share=0.25)
    block.T_winding = block.T_end_winding = "70 degC"
    state = build(block).initial_state()
    assert state["active_copper"] + state["end_copper"] == pytest.approx(1000 * (1 + 0.00393 * 50))
    assert state["stator_iron"] == pytest.approx(800 * 350 / 300)
    with pytest.raises(ModelError, match="hole: no copper loss at 400 V and 120 degC"):
        read_loss_map(
            write(
                ["rpm,torque_Nm,Vdc [V],Temperature [degC],copper_W,iron_W", *(r for r in rows if ",400,120," not in r)]
            )
        )


def test_outside_a_map_the_edge_holds_with_one_warning(write):
    model = build(MapLosses(map=read_loss_map(write([HEADER, *ROWS])), speed=100, torque=160, voltage=0, end_share=0))
    with pytest.warns(ModelWarning, match="outside the machine's envelope") as caught:
        assert model.initial_state()["active_copper"] == pytest.approx(2250)
    assert len(caught) == 1


def test_a_map_of_zeros_gives_zero(write):
    found = read_loss_map(write([HEADER, *(f"{n},{t},0,0,0,0" for n in SPEEDS for t in TORQUES)]))
    assert build(MapLosses(map=found, speed=300, torque=70, voltage=0, end_share=0.4)).initial_state()["total"] == 0


def without(column):
    return [",".join(cell for i, cell in enumerate(row.split(",")) if i != column) for row in [HEADER, *ROWS]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([HEADER, *ROWS[:6], *ROWS[7:]], r"map.csv, line \d+.* hole .* 4000 rpm and 100 N m"),
        (
            [HEADER, *ROWS[:6], "4000,100,,900,80,4", *ROWS[7:]],
            "line 8, column 'Copper loss.* hole at 4000 rpm and 100",
        ),
        ([HEADER, *ROWS, ROWS[5]], "line 14.* 4000 rpm and 50 N m is repeated; it is first at map.csv, line 7"),
        ([HEADER, *ROWS[:6], "4000,100,-5,900,80,4", *ROWS[7:]], "line 8.* is negative"),
        ([HEADER, *ROWS[:6], "4000,,1000,900,80,4", *ROWS[7:]], "line 8: the torque is empty"),
        ([HEADER, *ROWS[:4]], "at least two speeds"),
        (without(1), "no column is recognised as torque. Name one with columns.torque"),
        (without(2), "no column is recognised as the copper loss"),
        (without(3), "no column is recognised as the stator iron loss"),
        ([HEADER.replace(" [rpm]", ""), *ROWS], "unit of column 'Speed' is not known. Give it with units.speed"),
        ([HEADER + ",Total loss [W]", *(row + ",9000" for row in ROWS)], "line 2: the parts add up to 221 W"),
        ([HEADER.replace("Magnet", "Cu"), *ROWS], "name the same loss"),
        (lines(grid("copper")), "which part's loss"),
        (["Copper loss [W]", ",x,4000,8000", "0,1,2,3", "50,3,4,5"], "line 2, column 2: the axis has 'x'"),
        (["Copper loss [W]", ",100,200", "50,1,2", "150,3,4"], "which axis is speed"),
    ],
)
def test_a_faulty_map_is_refused_with_its_place(write, content, message):
    with pytest.raises(ModelError, match=message):
        read_loss_map(write(content))


def test_a_repeat_or_a_hole_in_a_grid_is_named_by_its_cell(write):
    rows = grid("copper")
    with pytest.raises(ModelError, match=r"copper.csv, line 6, column 2: .* is repeated"):
        read_loss_map(write(lines([*rows, rows[-1]]), "copper.csv"), write(lines(grid("stator_iron")), "iron.csv"))
    rows[2][2] = ""
    with pytest.raises(ModelError, match=r"copper.csv, line 3, column 3: .* hole at 4000 rpm and 50 N m"):
        read_loss_map(write(lines(rows), "copper.csv"), write(lines(grid("stator_iron")), "iron.csv"))


def test_motor_cads_export_and_its_long_table_give_back_their_total_loss(shared):
    folder = shared / "data" / "machines"
    data = loadmat(folder / "Nissan_Leaf_Sample_Data.mat")
    speed, torque, total = (data[name].ravel() for name in ("Speed", "Shaft_Torque", "Total_Loss"))
    table = MapFile(file=str(folder / "leaf_loss_map.csv"), temperature="65 degC")
    for found in (read_loss_map(folder / "Nissan_Leaf_Sample_Data.mat"), read_loss_map(table)):
        parts = {part: found.loss(part, speed * RPM, torque) for part in found.parts}
        parts["copper"] *= 1 + 0.00393 * 45
        assert sum(parts.values()) == pytest.approx(total, rel=0.02, abs=3)
        assert found.envelope(10000 * RPM) == pytest.approx((-140.55, 129.83), abs=0.01)


def test_a_row_that_is_missing_from_a_map_with_no_common_torques_is_found(shared, write):
    rows = (shared / "data" / "machines" / "leaf_loss_map.csv").read_text().splitlines()
    with pytest.raises(ModelError, match="hole at 1000 rpm, where it has 59 points"):
        read_loss_map(write(rows[:130] + rows[131:]))


def test_a_mat_file_that_is_no_map_is_refused(tmp_path, write):
    savemat(tmp_path / "other.mat", {"Speed": np.ones((2, 2))})
    with pytest.raises(ModelError, match="no variable Shaft_Torque"):
        read_loss_map(tmp_path / "other.mat")
    with pytest.raises(ModelError, match="cannot be read as a MATLAB file"):
        read_loss_map(write(ROWS, "text.mat"))


@pytest.mark.parametrize("name", ["bmw-i3", "renault-zoe"])
def test_the_map_that_a_dq_model_makes_reads_back(tmp_path, name):
    model = load_machine(name).loss_model
    pandas.DataFrame.to_csv(dq_loss_table(model), tmp_path / "made.csv", index=False)
    found = read_loss_map(tmp_path / "made.csv")
    speed, torque = np.array([150.0, 450, 800]), np.array([170.0, -90, 60])
    direct = model.losses(speed, *model.currents(speed, torque, 360, 350), 338.15, 338.15)
    assert found.parts.keys() == direct.keys()
    for part, loss in direct.items():
        assert found.loss(part, speed, torque, 360, 350) == pytest.approx(loss, rel=0.04, abs=1)
