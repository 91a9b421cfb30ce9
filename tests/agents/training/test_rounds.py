import numpy as np
from scipy.stats import chisquare

import shopgym
from shopgym.agents.training.mix import Teams
from shopgym.agents.training.rounds import play_round


def test_a_long_episode_keeps_an_even_sample_of_its_decisions():
    teams = Teams("shopgym/BatchingDispatch-v0", {"instance": shopgym.generate("batching", "small")}, 400, 1)
    teams.reset(0)

    def second_row(is_open, seen, masks):
        return np.ones(len(masks), int), np.ones(len(masks), bool)

    played = play_round(teams, second_row, 5, np.random.default_rng(0))
    assert (played.steps, set(played.decisions), set(played.kept)) == (400 * 20, {19}, {5})  # the last step is forced
    steps = np.rint(20 * played.observations[:, :, 0, teams.episodes.feature_names.index("progress")]).astype(int)
    assert all(len(set(each)) == 5 for each in steps)
    assert chisquare(np.bincount(steps.ravel(), minlength=19)).pvalue > 0.01
    np.testing.assert_equal(played.masks, played.observations[..., 0] > 0)
