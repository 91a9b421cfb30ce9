import math

import numpy as np
import pandas as pd
import pytest

from shopgym.evaluation.statistics import analyse, holm, instances_needed, interval


def steps(count, **offsets):
    return pd.DataFrame({name: offset * (1.0 + np.arange(count)) for name, offset in offsets.items()})


def test_holms_correction_worked_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])).tolist() == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_clean_sweep_has_the_exact_p_values():
    found = analyse(steps(8, c=3, a=1, b=2), "ARPD", higher_is_better=False)
    assert found.ranking[["solver", "mean_rank"]].values.tolist() == [["a", 1], ["b", 2], ["c", 3]]
    assert found.pairs[["p", "p_holm", "wins", "outcome"]].values.tolist() == [[2 / 256, 6 / 256, 8, "better"]] * 3
    assert found.verdict == (
        "a has the best mean rank by ARPD over 8 instances, and is significantly better than every other solver."
    )


def test_the_verdict_names_the_best_mean_where_that_is_anothers():
    scores = pd.DataFrame({"erratic": [0.0] * 9 + [90.0], "steady": [1.0] * 10, "slow": [2.0] * 10})
    verdict = analyse(scores, "ARPD", higher_is_better=False).verdict
    assert verdict.startswith("erratic has the best mean rank by ARPD")
    assert verdict.endswith("The best mean of the ARPD itself is that of steady.")


def test_friedmans_p_is_given_only_where_it_is_reliable():
    def p(instances, solvers):
        return analyse(
            steps(instances, **{f"s{number}": number for number in range(solvers)}), "ARPD", False
        ).friedman_p

    assert p(11, 7) == pytest.approx(math.exp(-33) * (1 + 33 + 33**2 / 2), 1e-6, 0)  # chi-squared is 66, of 6 degrees
    assert np.isnan([p(10, 7), p(11, 6)]).all()


@pytest.mark.parametrize("solvers", [2, 3, 5])
def test_too_little_data_means_that_not_even_a_sweep_would_do(solvers):
    offsets, needed = {f"s{number}": number for number in range(solvers)}, instances_needed(math.comb(solvers, 2))
    few, enough = (analyse(steps(count, **offsets), "hypervolume", True) for count in (needed - 1, needed))
    assert few.verdict.startswith("Too little data")
    assert (set(few.pairs["outcome"]), set(enough.pairs["outcome"])) == ({"unclear"}, {"better"})


def test_ties_and_noise_are_no_verdict():
    assert analyse(steps(9, a=1, b=1, c=1), "ARPD", False).verdict.startswith("All solvers tie")
    noise = pd.DataFrame({"a": [1.0, -2, 3, -4, 5, -6, 7, -8, 9], "b": 0.0})
    assert "not significantly better" in analyse(noise, "hypervolume", True).verdict


def test_the_interval_is_near_the_normal_one():
    values = np.random.default_rng(0).normal(size=400)
    reach = 1.96 * values.std() / 20
    assert interval(values) == pytest.approx((values.mean() - reach, values.mean() + reach), abs=0.01)
    assert np.isnan(interval(values[:4])).all()


def test_a_control_is_tested_against_each_other_solver_and_pays_only_for_those_tests():
    found = analyse(steps(8, a=1, b=2, c=3, twin=2), "ARPD", higher_is_better=False, control="b")
    assert found.pairs[["solver", "rival", "p_holm"]].values.tolist() == [
        ["b", "a", 6 / 256],
        ["b", "twin", 1],
        ["b", "c", 6 / 256],
    ]
    assert found.verdict == (
        "a has the best mean rank by ARPD over 8 instances. b is significantly better than c, and significantly worse "
        "than a, and not significantly different from twin."
    )
