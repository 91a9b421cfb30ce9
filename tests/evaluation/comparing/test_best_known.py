import pytest

import shopgym
from shopgym.evaluation.comparing.best_known import best_known_values


def read(tmp_path, text, source="ta001"):
    (tmp_path / "best.csv").write_text(text, encoding="utf-16")
    return best_known_values(tmp_path / "best.csv", [(shopgym.load(source), source)])


@pytest.mark.parametrize(
    "text",
    [
        "name,best_known\nta002,\nta001,1486.5",
        "My bounds\n\nInstance;Best known\r\nta001 ; 1486,5\n;\n",
        "# a comment\nproblem\tname\tbest_known\njobshop\tta001\t7\nnowait\tta001\t1486.5",
    ],
)
def test_a_table_is_read_as_people_save_it(tmp_path, text):
    assert read(tmp_path, text) == {"ta001": {"makespan": 1486.5}}


def test_the_file_tells_apart_instances_of_one_name(tmp_path):
    for folder in "ab":
        shopgym.load("ta001").save(tmp_path / folder / "x.json")
    text = "name,file,best_known\nta001,a/x.json,1\nother,b/x.json,2"
    assert read(tmp_path, text, tmp_path / "b" / "x.json") == {"ta001": {"makespan": 2}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,value\nta001,1", "no line is a header"),
        ("name,best_known\nta001,many", "line 2: expected a number"),
        ("name,best_known\nta001,1,486", "line 2: has 3 values"),
        ("name;best_known\nta001;1.486", "line 2: expected a number"),
        ("name,best_known\nta001,1\nta001,2", "line 3: ta001 has another value"),
        ("name,objective,best_known\nta001,joy,1", "unknown objective 'joy'"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(tmp_path, text)
