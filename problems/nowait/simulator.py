"""The no-wait simulator. After a move it redoes only the jobs and products that the move touched."""

import math

import numpy as np

from ...kernels import Flags, Genes, Genes2, Ints, Reals, Reals2, kernel, zeros
from ...kernels.arrays import copy_into, soft_excess
from ..genome import Choices, Genome, Permutation, lay_out
from ..result import Row
from ..simulation import Goal, Simulator, evaluate, scalarise, settle, settle_genes, settle_scores, simulator_fields
from .instance import NoWaitInstance

OBJECTIVES = ("makespan", "energy", "imbalance")
MAKESPAN, ENERGY, IMBALANCE = range(len(OBJECTIVES))
UNPLACED = -1  # the factory of a product that a ruin has taken out
_LARGEST_TABLE = 2000  # jobs; the table of delays then takes 32 MB
_ROUNDED_TIP = 4  # mean operation times: how far full smoothing rounds off the imbalance; tuned by hand


class NoWaitSimulator(Simulator):
    """Speed levels are numbered from the slowest."""

    jobs: int
    products: int
    factories: int
    times: Reals2  # [job, machine]
    assembly_times: Reals  # [product]
    product_of_job: Ints
    bounds: Ints  # [product + 1] where each product's jobs lie in `sequence`
    speeds: Reals  # [level]
    rates: Reals  # [level] energy above standby, per unit of standard time
    standby_power: float
    mean_time: float  # of an operation; never 0

    # The genes, part by part.
    order: Genes  # all products; a factory makes its own in this order
    factory: Genes  # [product]
    sequence: Genes  # all jobs, product by product
    assembly_level: Genes  # [product]
    level: Genes2  # [job, machine]

    offsets: Reals2  # [job, machine + 1] from the job's start to that operation's start
    job_energy: Reals = zeros("jobs")
    delays: Reals2  # [job, next job] 0 until worked out. Empty unless there is just one speed
    # A job remembers its delay behind its predecessor. `stamp` changes whenever a job's speeds do.
    stamp: Ints = zeros("jobs")
    stamps: int = 0
    gap: Reals = zeros("jobs")
    gap_stamp: Ints = zeros("jobs")  # the predecessor's stamp when `gap` was worked out

    first_job: Ints = zeros("products")
    last_job: Ints = zeros("products")
    span: Reals = zeros("products")  # from its first job's start to its last job's start
    length: Reals = zeros("products")  # ... and to its last job's end
    assembly: Reals = zeros("products")  # actual time
    work: Reals = zeros("products")  # actual time on all machines, assembly included
    energy: Reals = zeros("products")  # above standby

    finish: Reals = zeros("factories")
    kept_finish: Reals = zeros("factories")
    busy: Reals = zeros("factories")
    tail_start: Reals = zeros("factories")  # the start of its last job
    tail_job: Ints = zeros("factories")  # -1 if it is empty

    # What the move on trial has touched.
    routed: int = 0  # whether `order` or `factory`
    product_touched: Flags = zeros("products")
    touched_products: Ints = zeros("products")
    products_touched: int = 0
    job_touched: Flags = zeros("jobs")
    touched_jobs: Ints = zeros("jobs")
    jobs_touched: int = 0

    # For `routing`.
    members: Ints  # [product + 1] places in `order`
    paths: Reals2  # [4, product + 1]
    removed: Ints = zeros("products")

    _unsaved = ("delays",)  # it only remembers what follows from the instance


def genome(instance: NoWaitInstance) -> Genome:
    sequence, bounds = _jobs_by_product(instance)
    return lay_out(
        [
            Permutation(np.arange(instance.products)),
            Choices(np.full(instance.products, instance.factories)),
            Permutation(sequence, bounds),
            Choices(np.full(instance.products + instance.times.size, len(instance.speeds))),
        ]
    )


def _jobs_by_product(instance: NoWaitInstance) -> tuple[np.ndarray, np.ndarray]:
    bounds = np.zeros(instance.products + 1, np.int64)
    np.bincount(instance.product_of_job).cumsum(out=bounds[1:])
    return instance.product_of_job.argsort(kind="stable"), bounds


def simulator(instance: NoWaitInstance) -> NoWaitSimulator:
    jobs, machines = instance.times.shape
    products, factories = instance.products, instance.factories
    sequence, bounds = _jobs_by_product(instance)
    genes = np.zeros(3 * products + jobs + jobs * machines, np.int32)
    genes[:products] = np.arange(products)
    genes[2 * products : 2 * products + jobs] = sequence
    levels = instance.speeds.argsort()
    speeds, power = instance.speeds[levels], instance.power[levels]

    line_time = instance.times.sum()
    mean_time = line_time / instance.times.size
    work = (line_time + instance.assembly_times.sum()) / speeds[len(speeds) // 2]
    # With no waiting allowed, a line of 5 machines idles about a third of the time, and one of 20 half.
    makespan = work / factories / (machines + 1) * machines**0.25 + machines * mean_time
    idle = factories * (machines + 1) * makespan - work
    scales = (makespan, work * power[len(speeds) // 2] + instance.standby_power * idle, work / factories)
    table = jobs if len(speeds) == 1 and jobs <= _LARGEST_TABLE else 0
    return NoWaitSimulator(
        **simulator_fields(genes, scales),
        jobs=jobs,
        products=products,
        factories=factories,
        times=instance.times,
        assembly_times=instance.assembly_times,
        product_of_job=instance.product_of_job,
        bounds=bounds,
        speeds=speeds,
        rates=(power - instance.standby_power) / speeds,
        standby_power=instance.standby_power,
        mean_time=mean_time or 1.0,
        order=genes[:products],
        factory=genes[products : 2 * products],
        sequence=genes[2 * products : 2 * products + jobs],
        assembly_level=genes[2 * products + jobs : 3 * products + jobs],
        level=genes[3 * products + jobs :].reshape(jobs, machines),
        offsets=np.zeros((jobs, machines + 1)),
        delays=np.zeros((table, table)),
        members=np.zeros(products + 1, np.int64),
        paths=np.zeros((4, products + 1)),
    )


@kernel
def delay(shop: NoWaitSimulator, job: int, follower: int) -> float:
    """The least time from the start of `job` to the start of `follower` on the same line."""
    tabled = len(shop.delays) > 0
    if tabled and shop.delays[job, follower] > 0:
        return shop.delays[job, follower]
    least = 0.0
    for machine in range(shop.times.shape[1]):
        least = max(least, shop.offsets[job, machine + 1] - shop.offsets[follower, machine])
    if tabled:
        shop.delays[job, follower] = least
    return least


@kernel
def remembered_delay(shop: NoWaitSimulator, job: int, follower: int) -> float:
    if shop.gap_stamp[follower] != shop.stamp[job]:
        shop.gap[follower] = delay(shop, job, follower)
        shop.gap_stamp[follower] = shop.stamp[job]
    return shop.gap[follower]


@kernel
def _time_job(shop: NoWaitSimulator, job: int) -> None:
    offset = energy = 0.0
    for machine in range(shop.times.shape[1]):
        level = shop.level[job, machine]
        offset += shop.times[job, machine] / shop.speeds[level]
        energy += shop.times[job, machine] * shop.rates[level]
        shop.offsets[job, machine + 1] = offset
    shop.job_energy[job] = energy
    shop.stamps += 1
    shop.stamp[job] = shop.stamps
    shop.gap_stamp[job] = 0


@kernel
def _time_product(shop: NoWaitSimulator, product: int) -> None:
    machines = shop.times.shape[1]
    level = shop.assembly_level[product]
    work = shop.assembly[product] = shop.assembly_times[product] / shop.speeds[level]
    energy = shop.assembly_times[product] * shop.rates[level]
    span, last = 0.0, -1
    for place in range(shop.bounds[product], shop.bounds[product + 1]):
        job = shop.sequence[place]
        if last >= 0:
            span += remembered_delay(shop, last, job)
        work += shop.offsets[job, machines]
        energy += shop.job_energy[job]
        last = job
    shop.first_job[product], shop.last_job[product] = shop.sequence[shop.bounds[product]], last
    shop.span[product], shop.length[product] = span, span + shop.offsets[last, machines]
    shop.work[product], shop.energy[product] = work, energy


@kernel
def touch_product(shop: NoWaitSimulator, product: int) -> None:
    """Say that a move changes the product's job order or assembly speed."""
    if not shop.product_touched[product]:
        shop.product_touched[product] = True
        shop.touched_products[shop.products_touched] = product
        shop.products_touched += 1


@kernel
def set_level(shop: NoWaitSimulator, job: int, machine: int, level: int) -> None:
    shop.level[job, machine] = level
    if not shop.job_touched[job]:
        shop.job_touched[job] = True
        shop.touched_jobs[shop.jobs_touched] = job
        shop.jobs_touched += 1
        touch_product(shop, shop.product_of_job[job])


@kernel
def _retime_touched(shop: NoWaitSimulator) -> None:
    for index in range(shop.jobs_touched):
        _time_job(shop, shop.touched_jobs[index])
    for index in range(shop.products_touched):
        _time_product(shop, shop.touched_products[index])


@kernel
def rescore(shop: NoWaitSimulator) -> None:
    """Bring the scores up to date with a move. They equal those of a full evaluation to the last bit."""
    _retime_touched(shop)
    finish, busy, tail_start, tail_job = shop.finish, shop.busy, shop.tail_start, shop.tail_job
    factories = len(finish)
    for factory in range(factories):
        finish[factory] = busy[factory] = 0.0
        tail_job[factory] = -1
    energy = 0.0
    for product in shop.order:
        factory = shop.factory[product]
        if factory == UNPLACED:
            continue
        start = 0.0
        if tail_job[factory] >= 0:
            start = tail_start[factory] + remembered_delay(shop, tail_job[factory], shop.first_job[product])
        tail_start[factory], tail_job[factory] = start + shop.span[product], shop.last_job[product]
        finish[factory] = max(finish[factory], start + shop.length[product]) + shop.assembly[product]
        busy[factory] += shop.work[product]
        energy += shop.energy[product]
    makespan = 0.0
    for factory in range(factories):
        makespan = max(makespan, finish[factory])
    shop.scores[MAKESPAN] = makespan
    shop.scores[ENERGY] = energy + standby_energy(shop, makespan)
    shop.scores[IMBALANCE] = deviation(busy)  # idle times differ exactly as busy times do


@kernel
def standby_energy(shop: NoWaitSimulator, makespan: float) -> float:
    return shop.standby_power * len(shop.finish) * (shop.times.shape[1] + 1) * makespan


@kernel
def deviation(values: Reals) -> float:
    """The sample standard deviation; 0 for a single value."""
    total = squares = 0.0
    for value in values:
        total += value
    for value in values:
        squares += (value - total / len(values)) ** 2
    return math.sqrt(squares / max(len(values) - 1, 1))


@evaluate.implement
def evaluate_shop(shop: NoWaitSimulator) -> None:
    if len(shop.speeds) > 1 or shop.stamps == 0:
        for job in range(len(shop.times)):
            _time_job(shop, job)
    for product in range(len(shop.order)):
        _time_product(shop, product)
    rescore(shop)
    settle_genes(shop, 0, len(shop.genes), True)
    settle_shop(shop, True)


@settle.implement
def settle_shop(shop: NoWaitSimulator, keep: bool) -> None:
    products, (jobs, machines) = len(shop.order), shop.times.shape
    if shop.routed:
        settle_genes(shop, 0, 2 * products, keep)
    for index in range(shop.jobs_touched):
        job = shop.touched_jobs[index]
        start = 3 * products + jobs + job * machines
        settle_genes(shop, start, start + machines, keep)
        shop.job_touched[job] = False
    for index in range(shop.products_touched):
        product = shop.touched_products[index]
        settle_genes(shop, 2 * products + shop.bounds[product], 2 * products + shop.bounds[product + 1], keep)
        settle_genes(shop, 2 * products + jobs + product, 2 * products + jobs + product + 1, keep)
        shop.product_touched[product] = False
    if keep:
        copy_into(shop.kept_finish, shop.finish)
    else:
        _retime_touched(shop)
        copy_into(shop.finish, shop.kept_finish)
    settle_scores(shop, keep)
    shop.routed = shop.jobs_touched = shop.products_touched = 0


@scalarise.implement
def scalarise_shop(shop: NoWaitSimulator, goal: Goal) -> float:
    """Once the factories finish together, or are equally busy, no single move improves the true scores.

    Smoothing replaces the latest finish by a soft maximum, and rounds the tip of the imbalance's cone.
    """
    makespan, imbalance = shop.scores[MAKESPAN], shop.scores[IMBALANCE]
    width = goal.smoothing * shop.mean_time
    excess = 0.0
    if width > 0 and len(shop.finish) > 1:
        excess = soft_excess(shop.finish, width)
        imbalance = math.sqrt(imbalance**2 + (_ROUNDED_TIP * width) ** 2)
    energy = shop.scores[ENERGY] + standby_energy(shop, excess)
    weights = goal.weights
    return weights[MAKESPAN] * (makespan + excess) + weights[ENERGY] * energy + weights[IMBALANCE] * imbalance


def schedule(instance: NoWaitInstance, shop: NoWaitSimulator) -> list[Row]:
    machines = instance.machines
    offsets, speeds = shop.offsets, shop.speeds[shop.level].tolist()
    rows: list[Row] = []

    def add(job: int | None, machine: int, start: float, end: float, speed: float) -> None:
        place = {"job": job, "product": product, "factory": factory, "machine": machine}
        rows.append(place | {"start": start, "end": end, "speed": speed})

    for factory in range(instance.factories):
        start, finish, last = 0.0, 0.0, -1
        for product in shop.order[shop.factory[shop.order] == factory].tolist():
            for job in shop.sequence[shop.bounds[product] : shop.bounds[product + 1]].tolist():
                if last >= 0:
                    start += delay(shop, last, job)
                last = job
                times = (start + offsets[job]).round(9).tolist()
                for machine in range(machines):
                    add(job, machine, times[machine], times[machine + 1], speeds[job][machine])
            begun = max(finish, start + float(offsets[last, machines]))
            finish = begun + float(shop.assembly[product])
            add(None, machines, round(begun, 9), round(finish, 9), float(shop.speeds[shop.assembly_level[product]]))
    return rows
