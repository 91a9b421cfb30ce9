from shopgym.evaluation.comparing.jobs import Job, Key, Patience
from shopgym.evaluation.comparing.parcels import parcels_of
from shopgym.evaluation.solving import new_task
from shopgym.metaheuristics.budget import Budget
from support import tiny


def test_an_instance_and_a_solver_are_packed_once_and_each_run_gets_its_own_copy():
    jobs = [
        Job(Key(each.name, solver, seed), new_task(each, solver, None, Budget(1), seed, {}), Patience(1, False), True)
        for each in (tiny("batching", 0), tiny("batching", 1))
        for seed in range(3)
        for solver in ("random", "nsga2")
    ]
    parcels = list(parcels_of(jobs))
    assert len({id(parcel.instance) for parcel in parcels}) == len({id(parcel.solver) for parcel in parcels}) == 2
    opened = [parcel.open() for parcel in parcels]
    assert opened == jobs
    assert len({id(job.task.instance) for job in opened}) == len(jobs)
