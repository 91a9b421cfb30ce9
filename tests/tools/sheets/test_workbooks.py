"""Each problem's workbook, the limits on a workbook, and fuzzing."""

import contextlib
import dataclasses
import io
import warnings
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.evaluation.starts import read_start
from shopgym.problems.registry import get_problem
from shopgym.tools.sheets.text import read_sheet, write_rows
from support import EXAMPLES, named, tiny


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("change", [lambda each: each, named], ids=["numbered", "named"])
def test_a_workbook_is_read_back_as_it_was(problem, change, tmp_path):
    for instance in (shopgym.load(EXAMPLES / f"{problem}-small.json"), *(tiny(problem, seed) for seed in range(3))):
        change(instance).save(tmp_path / "shop.xlsx")
        assert openpyxl.load_workbook(tmp_path / "shop.xlsx")["settings"]["B2"].value == problem
        assert shopgym.load(tmp_path / "shop.xlsx") == change(instance)


def test_convert_writes_a_table_or_says_that_it_cannot(command, tmp_path):
    assert command("convert", "ta01", "--out", "ta01.csv")[::2] == (0, [])
    assert (tmp_path / "ta01.csv").read_text().startswith("job,step,machine,time\n0,1,6,94\n")
    assert shopgym.load("ta01.csv") == shopgym.load("ta01")
    assert "is named twice" in command("convert", "ta01.csv", "--out", "ta01.csv")[2][0]
    [warning] = command("generate", "planning", "--size", "tiny", "--out", "plan.csv")[2]
    assert "is written as JSON" in warning
    assert shopgym.load("plan.csv") == tiny("planning")


JOBS = [["Lot", "Family", "Duration", "Due date"], ["L1", "red", 3, 9], ["L2", "blue", 2, 4], ["L1", "red", 5, 20]]


def test_batches_take_their_setups_from_a_matrix_or_a_column(read):
    mill = read({"Jobs": JOBS, "Setups": [[None, "blue", "red"], ["red", 7, "-"], ["blue", 0, 4], ["start", 1, 2]]})
    assert (mill.setup.tolist(), mill.initial_setup.tolist()) == ([[0, 4], [7, 0]], [1, 2])
    assert (mill.family.tolist(), mill.jobs_of(0)) == ([1, 0], [(3, 9), (5, 20)])
    mill = read("batch,family,time,due,setup\nL1,red,3,9,6\nL2,blue,2,4,1\n")
    assert (mill.setup.tolist(), mill.initial_setup.tolist()) == ([[0, 1], [6, 0]], [6, 1])


PLAN = {
    "Products": [["SKU", "Batch size"], ["bike", None], ["wheel", 10]],
    "Plants": [["Site"], ["north"]],
    "Machines": [["Site", "Machine", "Hours"], ["north", "line", 100], ["north", "press", None]],
    "Orders": [["SKU", "Week", "Qty"], ["bike", 7, 3], ["bike", 9, 4]],
    "Routes": [
        ["SKU", "Site", "Machine", "Time", "Material cost"],
        ["bike", "north", "line", 2, 10],
        ["wheel", "north", "press", 1, 1],
    ],
    "BOM": [["Product", "Component", "Quantity"], ["bike", "wheel", 2]],
}


def test_a_plan_needs_few_sheets_and_columns(read):
    works = read(PLAN)
    assert works.orders.tolist() == [[3, 0, 4], [0, 0, 0]]
    best = shopgym.solve(works, "exact", evaluations=1).best()
    assert best.objectives == {"cost": 7 * 10 + 20}
    assert {(row["product_name"], row["machine_name"]) for row in best.rows() if row["kind"] == "make"} == {
        ("bike", "line"),
        ("wheel", "press"),
    }


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Jobs": JOBS}, "has no setup times"),
        ({"Jobs": JOBS, "Setups": [[None, "red"], ["red", 0]]}, "sheet 'Jobs', row 3, column B: unknown family 'blue'"),
        (
            {"Jobs": [*JOBS, ["L1", "blue", 1, 1]], "Setups": [[None, "red", "blue"], ["red", 0, 1], ["blue", 1, 0]]},
            "row 5, column B: family: differs",
        ),
        (
            PLAN | {"Orders": [*PLAN["Orders"], ["bika", 8, 1]]},
            "sheet 'Orders', row 4, column A: unknown product 'bika'",
        ),
        (
            PLAN | {"Orders": [*PLAN["Orders"], ["bike", 7, 1]]},
            "row 4, column B: row 2 has the same product and period",
        ),
        (PLAN | {"Orders": [*PLAN["Orders"], ["bike", 8, 1.5]]}, "row 4, column C: quantity: expected a whole number"),
        (PLAN | {"Routes": []}, "has no sheet 'routes'"),
        (PLAN | {"settings": [["setting", "value"], ["early", 1]]}, "row 2, column A: unknown setting 'early'"),
    ],
)
def test_a_fault_is_named_with_its_place(read, sheets, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(sheets)


def test_a_workbook_that_is_too_large_is_refused_unread(read, tmp_path, monkeypatch):
    def far_cell(book):
        book["Jobs"]["XFD1048576"] = 1

    with pytest.raises(shopgym.InputError, match=r"span over 20,000,000 cells.*XFD"):
        read({"Jobs": JOBS}, far_cell)
    with (
        zipfile.ZipFile(tmp_path / "shop.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/more.xml", "w") as part,
    ):
        for _ in range(257):
            part.write(bytes(2**20))
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(shopgym.InputError, match="unpacks to 257 MB, over the limit of 256 MB"):
        shopgym.load(tmp_path / "shop.xlsx")


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"), (b"PK\x03\x04" + bytes(99), "damaged")],
)
def test_another_kind_of_workbook_is_told_what_to_do(tmp_path, content, message):
    (tmp_path / "shop.xls").write_bytes(content)
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(tmp_path / "shop.xls")


def opens_or_is_refused(path, **options):
    with contextlib.suppress(shopgym.InputError), warnings.catch_warnings(action="ignore"):
        instance = shopgym.load(path, **options)
        assert shopgym.load(instance.to_dict()) == instance


CELLS = st.sampled_from(
    [
        None,
        0,
        1,
        2,
        -1,
        2.5,
        1e300,
        "x",
        "1,5",
        "#",
        "job",
        "time",
        "Total",
        "M1",
        "²",
        True,
        "#N/A",
        "1:30",
        "2031-03-14",
        "1, 2",
        "[0 1]",
        "0 > 1",
        "Mon-Fri",
        "(none)",
        "0/*",
        "quantity",
        "due",
        "1.10",
        "count",
    ]
)


@settings(max_examples=settings().max_examples // 2)  # each writes and reads two workbooks
@given(data=st.data())
def test_a_workbook_with_other_cells_is_read_or_refused(problem, tmp_path, data):
    shopgym.load(EXAMPLES / f"{problem}-small.json").save(path := tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(path)
    for _ in range(data.draw(st.integers(1, 3))):
        sheet, row, column = data.draw(
            st.tuples(st.sampled_from(book.worksheets), st.integers(1, 4), st.integers(1, 5))
        )
        if (action := data.draw(st.integers(0, 5))) < 2:
            (sheet.delete_rows, sheet.delete_cols)[action](row, data.draw(st.sampled_from([1, 500])))
        else:
            sheet.cell(row, column).value = data.draw(CELLS)
    book.save(path)
    opens_or_is_refused(path)


OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "problem": st.sampled_from(["nowait", "jobshop", "general", "tariff", "dynamic"]),
        "origin": st.sampled_from(["2031-03-10 06:00", "9999-12-31"]),
        "time_unit": st.sampled_from(["s", "d"]),
        "lists": st.sampled_from(["choice", "route", "names"]),
        "column": st.dictionaries(
            st.sampled_from(
                ["job", "step", "machine", "route", "time", "due", "quantity", "after", "worker", "ignore"]
            ),
            st.sampled_from(["job", "step", "machine", "time", "due", "M1", "quantity"]),
            max_size=2,
        ),
    },
)


@settings(max_examples=5 * settings().max_examples)
@given(data=st.data(), options=OPTIONS)
def test_a_plants_table_with_other_cells_and_any_options_is_read_or_refused(tmp_path, data, options):
    path = data.draw(st.sampled_from(sorted((EXAMPLES / "faults" / "tables").glob("*.csv"))))
    rows = read_sheet(path.read_text("utf-8")).rows
    for _ in range(data.draw(st.integers(0, 3))):
        row = data.draw(st.sampled_from(rows))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(CELLS)
    with (tmp_path / "shop.csv").open("w", encoding="utf-8") as file:
        write_rows(file, rows)
    opens_or_is_refused(tmp_path / "shop.csv", **options)


@given(
    grids=st.lists(
        st.lists(st.lists(CELLS | st.sampled_from(["machine", 3, 4]), max_size=4), max_size=4), min_size=1, max_size=2
    )
)
def test_any_grid_is_read_or_refused(tmp_path, grids):
    book = openpyxl.Workbook()
    for sheet, grid in zip(map(book.create_sheet, ["times", "machines"]), grids, strict=False):
        for row in grid:
            sheet.append(row)
    book.save(tmp_path / "shop.xlsx")
    (tmp_path / "shop.csv").write_text("\n".join(";".join(str(cell or "") for cell in row) for row in grids[0]))
    opens_or_is_refused(tmp_path / "shop.xlsx")
    opens_or_is_refused(tmp_path / "shop.csv")


@given(data=st.data())
def test_a_damaged_workbook_is_read_or_refused(tmp_path, data):
    shopgym.load(EXAMPLES / "jobshop-small.json").save(path := tmp_path / "shop.xlsx")

    def damaged(content):
        # A workbook holds the time of its writing, so its length varies and must not shape what is drawn.
        first = data.draw(st.integers(0, 10_000)) * len(content) // 10_000
        patch = data.draw(st.binary(max_size=3) | st.sampled_from([b"99999999999", b"<c>", b'"', b"-1"]))
        return content[:first] + patch + content[first + data.draw(st.integers(0, 9)) :]

    whole = path.read_bytes()
    with zipfile.ZipFile(io.BytesIO(whole)) as archive, zipfile.ZipFile(path, "w") as changed:
        chosen = data.draw(st.sampled_from([name for name in archive.namelist() if name.startswith("xl/")]))
        for name in archive.namelist():
            changed.writestr(name, damaged(archive.read(name)) if name == chosen else archive.read(name))
    opens_or_is_refused(path)
    path.write_bytes(damaged(whole))
    opens_or_is_refused(path)


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
@pytest.mark.parametrize("row", [["A", 1, "saw", "=10*5"], ["A", 1, '="saw"', 50]])
def test_a_formula_that_nobody_has_worked_out_is_refused(tmp_path, engine, row):
    table = pd.DataFrame([["B", 1, "saw", 0], row], columns=["job", "step", "machine", "time"])
    table.to_excel(tmp_path / "shop.xlsx", index=False, engine=engine)
    with pytest.raises(shopgym.InputError, match=r"row 3, column [CD]: .*formula with no saved value"):
        shopgym.load(tmp_path / "shop.xlsx")


def test_a_formula_whose_value_was_saved_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "shop.xlsx") as book:
        (sheet := book.add_worksheet()).write_row(0, 0, ["job", "machine", "time"])
        sheet.write_row(1, 0, ["A", "saw"])
        sheet.write_formula(1, 2, "=10*5", value=50)
    assert shopgym.load(tmp_path / "shop.xlsx").option_time.tolist() == [50]


AWKWARD = [
    "#1",
    "#a",
    "gear ",
    "gear",
    "M8  bolt",
    "a\tb",
    "0\r",
    "\0",
    "nan",
    "#N/A",
    "Total",
    "0",
    "1",
    "'=x",
    "e\u0301",
    "_x0041_",
]


@pytest.mark.filterwarnings("error")
@settings(max_examples=settings().max_examples // 3, phases=[Phase.generate])  # shrinking takes minutes
@given(data=st.data())
def test_any_names_go_through_a_workbook_and_a_schedules_sheet(problem, tmp_path, data):
    name = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4).filter(str.strip)
    names = {kind: tuple(data.draw(name) for _ in own) for kind, own in named(tiny(problem)).names.items()}
    instance = dataclasses.replace(tiny(problem), names=names)
    instance.save(tmp_path / "shop.xlsx")
    assert zipfile.is_zipfile(tmp_path / "shop.xlsx")
    assert shopgym.load(tmp_path / "shop.xlsx") == instance
    if problem != "dynamic":
        first = shopgym.solve(instance, "rule:shortlist", objectives=get_problem(problem).objectives[0])
        for path in (tmp_path / "plan.xlsx", tmp_path / "plan.csv"):
            first.save(path)
            assert len(read_start(instance, path)[0]) == len(first.best().schedule)


def test_machines_that_are_named_by_a_sign_and_a_number_keep_those_names_in_a_workbook(read, tmp_path):
    read("job,machine,time\nA,#1,4\nA,#2,5\n").save(tmp_path / "shop.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "shop.xlsx")["machines"]["A"]][1:] == ["#1", "#2"]
