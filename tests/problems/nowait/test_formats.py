import pytest

import shopgym
from support import DATA, bounds, example, needs_data

PAIRS = "2 3\n0 5 1 0 2 7\n0 1 1 2 2 3\n"
TAILLARD = "jobs, machines, seed, bounds :\n 2 3 12345 20 10\nprocessing times :\n5 1\n0 2\n7 3\n"
DISTRIBUTED = PAIRS.replace("2 3\n", "2 3\n4\n", 1)
ASSEMBLY = DISTRIBUTED + "NumAssemblySet\n2\nProTimeAssemblySet\n1 8\n2 9\nNumJob_NumSet\n1 2\n2 1\n"


@pytest.fixture
def read(tmp_path):
    def call(text, **options):
        (tmp_path / "shop.txt").write_bytes(text.encode())
        return shopgym.load(tmp_path / "shop.txt", "nowait", **options)

    return call


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "  # note\n\n"])
@pytest.mark.parametrize(("text", "factories"), [(PAIRS, 1), (TAILLARD, 1), (DISTRIBUTED, 4), (ASSEMBLY, 4)])
def test_each_layout_is_recognised(read, text, factories, ending):
    instance = read(text.replace("\n", ending))
    assert (instance.name, instance.factories) == ("shop", factories)
    assert instance.times.tolist() == [[5, 0, 7], [1, 2, 3]]


def test_only_the_assembly_layout_has_products_and_speeds(read):
    plain, assembly = read(PAIRS).fields(), read(ASSEMBLY).fields()
    assert (plain["product_of_job"], plain["assembly_times"], plain["speeds"]) == ([0, 1], [0, 0], [1])
    assert (assembly["product_of_job"], assembly["assembly_times"]) == ([1, 0], [8, 9])
    assert (assembly["speeds"], assembly["power"]) == ([0.8, 1, 1.2], [0.6, 1, 1.5])


def test_the_number_of_factories_can_be_changed(read):
    assert read(PAIRS, factories=3).factories == 3
    with pytest.raises(shopgym.InputError, match="factories: must be at least 1"):
        read(PAIRS, factories=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAIRS.replace("2 7", "2 -7"), "line 2: the time of job 0 on machine 2 must not be negative"),
        (PAIRS.replace("2 7", "2 nan"), "line 2: the time of job 0 on machine 2 must be a number, found 'nan'"),
        (PAIRS.replace("1 0 2 7", "2 0 1 7"), "line 2: job 0 needs machine 1 next"),
        (PAIRS[:-3], "line 3: the file ends before the time of job 1 on machine 2"),
        (PAIRS + "0 1\n", "line 4: found '0' after the data"),
        (TAILLARD.replace("5 1\n0 2", "5\n1 0 2"), "line 4: machine 0 has 1 values, expected 2"),
        (TAILLARD.replace("5 1\n0 2", "5 1 0\n2"), "line 4: machine 0 has 3 values, expected 2"),
        (ASSEMBLY.replace("\n2 1\n", "\n2 2\n"), "product 1 is empty"),
        (ASSEMBLY.replace("\n2 1\n", "\n1 1\n"), "line 12: job 1 is listed twice"),
    ],
)
def test_a_broken_file_is_refused_at_its_line(read, text, message):
    with pytest.raises(shopgym.InputError, match=f"shop.txt: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [[1, 2], [3]]}, r"times\[1\]: has 1 values, expected 2"),
        ({"times": [[1, -2]]}, r"times\[0\]\[1\]: must not be negative"),
        ({"times": [[1, float("nan")]]}, r"times\[0\]\[1\]: expected a finite number, found NaN"),
        ({"times": [[1, "2"]]}, r"times\[0\]\[1\]: expected a number"),
        ({"times": []}, "times: is empty"),
        ({"product_of_job": [0] * 8}, "product 1 is empty"),
        ({"product_of_job": [4] * 8}, "there is no product 4"),
        ({"product_of_job": [0, 1, 2, 3]}, "has 4 values, expected 8, one per job"),
        ({"speeds": [0]}, r"speeds\[0\]: must be at least"),
        ({"speeds": [1, 1], "power": [1, 2]}, "listed twice"),
        ({"power": [1, 2]}, "one per speed"),
        ({"factories": 1.5}, "factories: expected a whole number"),
        ({"factories": True}, "factories: expected a number"),
    ],
)
def test_bad_fields_are_refused_by_name(change, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(example("nowait-small")[0].to_dict() | change)


def test_the_generator_follows_the_papers_design():
    instance = shopgym.generate("nowait", "large")
    assert instance.summary() == "jobs 500, machines 20, factories 8, products 50"
    assert (instance.times.min(), instance.times.max()) == (1, 99)
    sizes = [instance.product_of_job.tolist().count(product) for product in range(50)]
    assert all(1 <= size <= time <= 99 * size for size, time in zip(sizes, instance.assembly_times, strict=True))
    with pytest.raises(shopgym.InputError, match="need at least as many jobs"):
        shopgym.generate("nowait", jobs=3, products=4)


@needs_data
def test_the_built_in_instances_equal_taillards_files():
    rows = bounds("nowait")
    assert len(rows) == 120
    for name, row in rows.items():
        assert shopgym.load(name).fields() == shopgym.load(DATA / row["file"]).fields()


@needs_data
def test_the_other_public_files_are_read():
    found = {path.stem: shopgym.load(path) for path in DATA.glob("flowshop/[pda]*/*")}
    assert found["tfs001"].fields() == shopgym.load("ta001").fields()
    assert found["Ta001_4"].fields() == shopgym.load("ta001", factories=4).fields()
    assert found["hel2"].times[1].tolist() == [2, 5, 4, 3, 1, 9, 5, 4, 7, 0]
    assembly = found["I_8_5 _2_2_1"].fields()
    assert (assembly["assembly_times"], assembly["product_of_job"]) == ([289, 395], [1, 1, 1, 0, 0, 1, 1, 1])
