import numpy as np
import pandas as pd
import pytest
from scipy import stats

from shopgym.evaluation.crossed import margin, p_value, variances
from shopgym.evaluation.statistics import analyse, lead_test


def test_with_one_source_of_error_it_is_students_test_or_welchs():
    values, others, same = np.array([1.0, 2, 4]), np.array([-3.0, 0, -7]), np.zeros(9)
    student = stats.ttest_1samp(values, 0)
    for sources in (variances(same, [values]), variances(values, [same])):
        assert p_value(values.mean(), sources) == pytest.approx(student.pvalue)
        assert values.mean() + margin(sources, 0.05) == pytest.approx(student.confidence_interval().high)
    welch = stats.ttest_ind(values, others, equal_var=False)
    assert p_value(values.mean() - others.mean(), variances(same, [values, others])) == pytest.approx(welch.pvalue)


def test_a_rivals_many_seeds_do_not_make_up_for_a_methods_few():
    assert variances(np.zeros(9), [np.array([0.0, 0.01]), np.arange(10.0)])[1].freedom == 2


@pytest.mark.parametrize(("seeds", "is_rival_fixed"), [(3, False), (2, True)])
def test_the_luck_of_training_is_seldom_called_a_difference(seeds, is_rival_fixed):
    generator, found = np.random.default_rng(0), []
    for _ in range(300):
        sides = [generator.normal(size=(60, seeds)) + generator.normal(size=seeds) for _ in range(2 - is_rival_fixed)]
        leads = sides[0].mean(axis=1) - (0 if is_rival_fixed else sides[1].mean(axis=1))
        found.append([lead_test(leads, [side.mean(axis=0) for side in sides])[0], lead_test(leads)[0]])
    ours, with_fixed_seeds = (np.array(found) < 0.05).mean(axis=0)
    assert ours < 0.07
    assert with_fixed_seeds > 0.6


def test_a_sweep_counts_only_if_the_agents_agree():
    scores = pd.DataFrame({"net": 1 + np.arange(20) / 100, "rule": 3.0})
    steady, erratic = (analyse(scores, "ARPD", False, {"net": 1.095 + np.array([-by, 0, by])}) for by in (0.1, 1))
    assert [each.pairs["outcome"][0] for each in (steady, erratic)] == ["better", "unclear"]
    assert erratic.pairs["low"][0] < 0 < steady.pairs["low"][0]
    assert erratic.ranking["high"][0] > 3 > steady.ranking["high"][0]
    assert steady.verdict.endswith("The tests allow for the luck of training in net (3 seeds).")


def test_ranks_and_means_that_disagree_show_nothing():
    leads = np.array([1.0] * 180 + [-30.0] * 20)
    assert lead_test(leads) == (pytest.approx(0, abs=1e-6), True)
    assert lead_test(leads, [np.zeros(3)])[0] == 1


def test_one_agent_has_the_usual_tests_and_a_warning():
    scores = pd.DataFrame(np.random.default_rng(0).random((12, 7)), columns=list("abcdefg"))
    plain, agent = analyse(scores, "ARPD", False), analyse(scores, "ARPD", False, {"a": np.ones(1)})
    pd.testing.assert_frame_equal(plain.pairs, agent.pairs)
    assert agent.friedman_p == plain.friedman_p
    assert agent.verdict.startswith(f"{plain.verdict} For a, this is about one trained agent and not its method")
    assert np.isnan(analyse(scores, "ARPD", False, {"a": np.ones(2)}).friedman_p)
