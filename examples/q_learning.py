"""Does Q-learning choose the operators of a search better than chance? An experiment on the no-wait flow shop.

It trains a Q-table, DQN and PPO from three seeds each, and sets them against the other ways to choose operators, RLBSO
and the classical solvers. Run it in an empty folder. In about twenty minutes on two cores, it writes `curves.png`
and a report with the Q-tables.
"""

import shopgym

STEPS = 80_000
INSTANCES = "nowait:small:0..79"

trained = {"table": "q-learning", "dqn": "dqn", "ppo": "maskable-ppo"}
methods = {
    name: shopgym.train("shopgym/NoWaitOperators-v0", algo=algo, steps=STEPS, validation=16, seeds=3, jobs=2, out=name)
    for name, algo in trained.items()
}
shopgym.plot_curves({name: name for name in methods}, "curves.png", baseline="uniform choice")
print(methods["table"].best().q_table().round(2).to_string())

# The first three run the same search as the trained agents. The solver `q-learning` learns within each run.
rivals = ["q-learning", "ucb", "uniform", "rlbso", "ig", "nsga2", "anneal"]
comparison = shopgym.compare(
    INSTANCES,
    methods | {name: name for name in rivals},
    evaluations=5000,
    seeds=1,
    control="table",
    jobs=2,
    keep="best",
    out="comparison",
)
print(comparison.statistics.ranking.round(3).to_string(index=False))
print(comparison.statistics.verdict)
