#!/bin/sh
# The command behind each shipped agent. Run them in an empty folder, then copy each agent.json and agent.npz here.
set -e
shopgym train shopgym/JobShopDispatch-v0 --size mixed --steps 9000000 --seed 0 --out jobshop-dispatch \
  --set envs=256 --set rollout=128 --set batch=2048 --set width=48 --set max_candidates=12 --set validation=384 --set entropy=0.001 --set gae_lambda=0.96 --set final_lambda=0.985 --set balance=parts \
  --set 'mix=[{"size":"classic","objectives":"makespan","share":26},{"share":3},{"size":"medium"},{"size":"large"},{"objectives":"makespan,workload,earliness_tardiness,total_workload,max_workload"}]'
shopgym train shopgym/NoWaitDispatch-v0 --size mixed --steps 7000000 --seed 0 --out nowait-dispatch \
  --set envs=128 --set rollout=128 --set batch=1024 --set width=48 --set max_candidates=10 --set validation=256 --set twins=8 --set gae_lambda=0.85 --set prior=1 \
  --set 'mix=[{"share":4},{"objectives":"makespan","share":2},{"size":"medium"},{"size":"large"}]'
shopgym train shopgym/BatchingDispatch-v0 --size mixed --steps 5000000 --seed 0 --out batching-dispatch \
  --set envs=128 --set rollout=64 --set batch=1024 --set width=48 --set max_candidates=12 --set validation=256 --set twins=8 --set gae_lambda=0.97 \
  --set 'mix=[{"share":4},{"size":"large","share":2},{"objectives":"setup"},{"objectives":"late_jobs"}]'
shopgym train shopgym/TariffDispatch-v0 --size mixed --steps 5000000 --seed 0 --out tariff-dispatch \
  --set envs=128 --set rollout=128 --set batch=1024 --set width=48 --set max_candidates=10 --set validation=256 --set twins=8 --set gae_lambda=0.96 \
  --set 'mix=[{"share":4},{"objectives":"makespan"},{"size":"medium"},{"size":"large","share":2}]'
shopgym train shopgym/PlanningDispatch-v0 --size mixed --steps 5000000 --seed 0 --out planning-dispatch \
  --set envs=128 --set rollout=128 --set batch=1024 --set width=48 --set max_candidates=10 --set validation=256 --set twins=8 --set gae_lambda=0.99 --set balance=parts \
  --set 'mix=[{"share":5},{"size":"medium","share":2},{"size":"large"}]'
shopgym train shopgym/NoWaitOperators-v0 --size mixed --steps 600000 --seed 0 --out nowait-operators \
  --set envs=64 --set twins=4 --set rollout=100 --set gae_lambda=0.99 --set entropy=0.005 --set balance=parts --set validation=48 \
  --set 'mix=[{"share":5},{"evaluations":2000,"slice":20,"share":3},{"size":"large","share":2},{"objectives":"makespan","share":3},{"objectives":"makespan,energy","share":2},{"evaluations":30000,"slice":300}]'
shopgym train shopgym/JobShopOperators-v0 --size mixed --steps 500000 --seed 0 --out jobshop-operators \
  --set envs=64 --set twins=4 --set rollout=100 --set gae_lambda=0.97 --set entropy=0.005 --set balance=teams --set validation=48 --set checkpoints=1 \
  --set 'mix=[{"share":4},{"evaluations":2000,"slice":20,"share":4},{"objectives":"makespan","size":"classic","share":4},{"evaluations":2000,"slice":20,"size":"medium","share":2},{"evaluations":2000,"slice":20,"size":"large"},{"size":"large"}]'
shopgym train shopgym/BatchingOperators-v0 --size mixed --steps 1200000 --seed 0 --out batching-operators \
  --set envs=64 --set twins=4 --set rollout=100 --set gae_lambda=0.97 --set entropy=0.005 --set balance=teams --set validation=48 --set checkpoints=1 \
  --set 'mix=[{"share":6},{"size":"large","share":6},{"objectives":"setup"},{"objectives":"late_jobs"},{"evaluations":30000,"slice":300,"share":2}]'
shopgym train shopgym/TariffOperators-v0 --size mixed --steps 550000 --seed 0 --out tariff-operators \
  --set envs=64 --set twins=4 --set rollout=100 --set gae_lambda=0.99 --set entropy=0.005 --set balance=parts --set validation=48 \
  --set 'mix=[{"share":6},{"evaluations":2000,"slice":20,"share":4},{"evaluations":2000,"slice":20,"size":"medium","share":2},{"evaluations":2000,"slice":20,"size":"large"},{"size":"large"},{"objectives":"makespan"},{"objectives":"cost"}]'
shopgym train shopgym/PlanningOperators-v0 --size mixed --steps 250000 --seed 0 --out planning-operators \
  --set envs=64 --set twins=4 --set rollout=100 --set gae_lambda=0.99 --set entropy=0.005 --set balance=parts --set validation=32 \
  --set 'mix=[{"evaluations":1000,"slice":10,"share":10},{"size":"case8","share":2},{"share":2},{"evaluations":2000,"slice":20,"size":"medium"},{"size":"large","evaluations":500,"slice":5}]'
