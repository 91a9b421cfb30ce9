import re

import pytest

from shopgym.evaluation.methods.train import new_training
from support import ROOT


@pytest.mark.slow
def test_the_q_learning_example_ends_in_curves_a_table_and_a_verdict(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = (ROOT / "examples" / "q_learning.py").read_text(encoding="utf-8")
    code = re.sub(r"^STEPS = .*", "STEPS = 1", code.replace("0..79", "0..1"), flags=re.MULTILINE)
    exec(code, {"__name__": "__main__"})
    printed = capsys.readouterr().out
    assert "makespan, early, gaining" in printed and "rlbso" in printed and "Too little data" in printed
    assert (tmp_path / "curves.png").exists() and (tmp_path / "comparison" / "plots" / "table-q-table.png").exists()


def test_the_recipe_for_ppo_in_the_dynamic_shop_is_valid(tmp_path):
    assert new_training(ROOT / "examples" / "dynamic_ppo.toml", tmp_path, False, {}).settings.twins == 16
