"""JobShopLib's steps a second, on its graph environment with two feature observers."""

import sys

from job_shop_lib import JobShopInstance
from job_shop_lib.dispatching import DispatcherObserverConfig
from job_shop_lib.dispatching.feature_observers import FeatureObserverType
from job_shop_lib.graphs import build_disjunctive_graph
from job_shop_lib.reinforcement_learning import SingleJobShopGraphEnv
from timing import pick, rate

observers = [DispatcherObserverConfig(kind) for kind in (FeatureObserverType.IS_READY, FeatureObserverType.DURATION)]
env = SingleJobShopGraphEnv(build_disjunctive_graph(JobShopInstance.from_taillard_file(sys.argv[1])), observers)


def episode() -> int:
    env.reset()
    done, steps = False, 0
    while not done:
        operation = pick(env.dispatcher.available_operations())
        done = env.step((operation.job_id, operation.machine_id))[2]
        steps += 1
    return steps


print(rate(episode))
