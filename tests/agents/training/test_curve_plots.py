import pytest

import shopgym
from support import save_curve


def test_the_band_covers_the_steps_that_all_seeds_have_reached(tmp_path):
    save_curve(tmp_path / "net/seed-0", {10: 0, 30: 2})
    save_curve(tmp_path / "net/seed-1", {10: 2, 20: 5, 40: 7})
    (tmp_path / "net/seed-2").mkdir()
    save_curve(tmp_path / "one", {5: 1})
    figure = shopgym.plot_curves({"net": tmp_path / "net", "_$one": tmp_path / "one"}, tmp_path / "curves.svg")
    (axes,), (legend,) = figure.axes, figure.legends
    assert axes.lines[0].get_xydata().tolist() == [[10, 1], [20, 3], [30, 4]]
    (band,) = axes.collections
    assert set(map(tuple, band.get_paths()[0].vertices)) == {(10, 0), (10, 2), (20, 1), (20, 5), (30, 2), (30, 6)}
    assert [line.get_ydata()[0] for line in axes.lines if line.get_linestyle() == "--"] == [-1]
    assert [text.get_text() for text in legend.texts] == ["net (2 seeds)", r"_\$one", "baseline"]
    assert (tmp_path / "curves.svg").stat().st_size


def test_runs_on_other_episodes_have_their_own_baselines_and_seeds_need_share_no_step(tmp_path):
    save_curve(tmp_path / "a/seed-0", {1: 0})
    save_curve(tmp_path / "a/seed-1", {2: 0})
    save_curve(tmp_path / "b", {1: 0}, baseline=-2)
    (legend,) = shopgym.plot_curves({name: tmp_path / name for name in "ab"}).legends
    assert [text.get_text() for text in legend.texts][2:] == ["baseline of a", "baseline of b"]


@pytest.mark.parametrize(
    ("folders", "path", "message"),
    [
        ({}, None, "folders: expected a dictionary"),
        ("runs", None, "folders: expected a dictionary"),
        ({"net": "nowhere"}, None, "nowhere: holds no learning curve"),
        ({"net": "nowhere"}, "curves.txt", "a picture's name must end in"),
    ],
)
def test_bad_input(folders, path, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.plot_curves(folders, path)
