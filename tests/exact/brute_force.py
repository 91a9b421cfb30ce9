"""The objectives of every schedule of a tiny instance, from its JSON fields, in exact fractions.

Nothing here comes from shopgym, so a fault in a simulator, a decoder or a checker cannot hide on both sides.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise, permutations, product, takewhile

ON_TIME = Fraction(1, 10**6)  # how far past its due time a job may end, for rounding


def as_written(value):
    """A document with each number as the fraction that its digits spell."""
    if isinstance(value, dict):
        return {name: as_written(each) for name, each in value.items()}
    if isinstance(value, list):
        return [as_written(each) for each in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else Fraction(repr(value))
    return value


def nowait(shop):
    times, factories, products = shop["times"], shop["factories"], range(len(shop["assembly_times"]))
    machines = len(times[0])
    members = [[job for job, owner in enumerate(shop["product_of_job"]) if owner == each] for each in products]
    standard = [*(time for job in times for time in job), *shop["assembly_times"]]
    for levels in product(range(len(shop["speeds"])), repeat=len(standard)):
        actual = [Fraction(time) / shop["speeds"][level] for time, level in zip(standard, levels, strict=True)]
        working = sum(time * shop["power"][level] for time, level in zip(actual, levels, strict=True))
        jobs = [actual[job * machines : (job + 1) * machines] for job in range(len(times))]
        assemblies = actual[len(times) * machines :]
        for homes in product(range(factories), repeat=len(products)):
            lines = [[each for each in products if homes[each] == factory] for factory in range(factories)]
            makespan = max(_shortest_line(line, members, jobs, assemblies) for line in lines)
            busy = [
                sum(assemblies[each] + sum(sum(jobs[job]) for job in members[each]) for each in line) for line in lines
            ]
            idle = [(machines + 1) * makespan - each for each in busy]
            squares = sum((each - Fraction(sum(idle), factories)) ** 2 for each in idle)
            yield {
                "makespan": makespan,
                "energy": working + shop["standby_power"] * sum(idle),
                "imbalance": math.sqrt(squares / max(factories - 1, 1)),
            }


def _shortest_line(line, members, jobs, assemblies):
    """The soonest end of one factory's products, over all orders of them, of their jobs and of their assemblies."""
    ends = []
    for order in permutations(line):
        for sequences in product(*(permutations(members[each]) for each in order)):
            free, ready = [0] * len(jobs[0]), {}
            for each, sequence in zip(order, sequences, strict=True):
                for job in sequence:
                    offsets = [0, *accumulate(jobs[job])]
                    start = max(moment - offset for moment, offset in zip(free, offsets, strict=False))
                    free = [start + offset for offset in offsets[1:]]
                ready[each] = free[-1]
            for assembled in permutations(line):
                end = 0
                for each in assembled:
                    end = max(end, ready[each]) + assemblies[each]
                ends.append(end)
    return min(ends)


def jobshop(shop):
    """Every order and choice of machines. A job that is early may be held back to any moment on the data's grid.

    Where there are too many such moments, only those are tried that lie a step from its window or its soonest end.
    """
    jobs = shop["jobs"]
    moments = [job["release"] for job in jobs] + [moment for job in jobs for moment in job.get("due", [])]
    for operation in (operation for job in jobs for operation in job["operations"]):
        moments += [operation["transfer"], *(time for _, time in operation["options"])]
    step = Fraction(1, math.lcm(*(Fraction(moment).denominator for moment in moments)))

    def ends(job, soonest):
        steps = int((job.get("due", [0])[0] - soonest) / step)
        return [soonest + step * each for each in (range(max(steps, 0) + 1) if steps < 9 else (0, 1, steps - 1, steps))]

    # A job's progress is (operations done, when it is ready or was finished, factory); a machine's is (free, load).
    states = {(tuple((0, job["release"], None) for job in jobs), ((0, 0),) * len(shop["factory_of_machine"]))}
    for _ in range(sum(len(job["operations"]) for job in jobs)):
        following = set()
        for (progress, machines), (number, job) in product(states, enumerate(jobs)):
            done, ready, home = progress[number]
            for machine, time in job["operations"][done]["options"] if done < len(job["operations"]) else ():
                factory, (free, load) = shop["factory_of_machine"][machine], machines[machine]
                soonest, is_last = max(ready, free) + time, done + 1 == len(job["operations"])
                for end in (ends(job, soonest) if is_last else [soonest]) if home in (None, factory) else ():
                    moved = (done + 1, end if is_last else end + job["operations"][done]["transfer"], factory)
                    following.add((_with(progress, number, moved), _with(machines, machine, (end, load + time))))
        states = following
    for progress, machines in states:
        loads, penalty = [load for _, load in machines], 0
        for job, (_, end, _) in zip(jobs, progress, strict=True):
            if "due" in job:
                penalty += job["earliness_weight"] * max(job["due"][0] - end, 0)
                penalty += job["tardiness_weight"] * max(end - job["due"][1], 0)
        yield {
            "makespan": max(end for _, end, _ in progress),
            "workload": sum(loads) + max(loads),
            "earliness_tardiness": penalty,
            "total_workload": sum(loads),
            "max_workload": max(loads),
        }


def general(shop):
    """Every order and choice of options, each placed as early as it can go by walking through the open stretches."""
    jobs, machines = shop["jobs"], shop["machines"]
    operations = {(job, step): each for job, own in enumerate(jobs) for step, each in enumerate(own["operations"])}

    def placements(done, last, crew):
        """`done` has each placed operation's end, machine, time and setup, and `last` each machine's last operation."""
        for (job, step), operation in operations.items():
            after = [tuple(each) for each in operation.get("after", [[job, step - 1]] if step else [])]
            if (job, step) in done or not all(each in done for each in after):
                continue
            for machine, time, *worker in operation["options"]:
                ready = [jobs[job]["release"], *(crew.get(each, 0) for each in worker)]
                for each in after:
                    travel = shop["transport"][done[each][1]][machine] if shop["transport"] else 0
                    ready.append(done[each][0] + operations[each]["lag"] + travel)
                own, previous = machines[machine], last.get(machine)
                row = own.get("setups") and (
                    own["setups"][operations[previous]["family"]] if previous else own["first_setups"]
                )
                setup = operation["setup"] + (row[operation["family"]] if row else 0)
                set_up = _work_through(own, done[previous][0] if previous else 0, setup, True)
                end = _work_through(own, max(*ready, set_up), time, shop["resumable"])
                placed = done | {(job, step): (end, machine, time, setup)}
                yield placed, last | {machine: (job, step)}, crew | dict.fromkeys(worker, end)

    states = [({}, {}, {})]
    for _ in operations:
        following = (each for state in states for each in placements(*state))
        states = {tuple(tuple(sorted(part.items())) for part in each): each for each in following}.values()
    for done, _, _ in states:
        ends = [max(end for (own, _), (end, *_) in done.items() if own == job) for job in range(len(jobs))]
        late = [
            (job["weight"], end - job["due"]) for job, end in zip(jobs, ends, strict=True) if job["due"] is not None
        ]
        energy = 0
        for number, machine in enumerate(machines):
            busy = sum(time for _, own, time, _ in done.values() if own == number)
            stretches = takewhile(lambda stretch, ends=ends: stretch[0] < max(ends), _open_stretches(machine, 0))
            is_open = sum(min(last, max(ends)) - first for first, last in stretches)
            energy += machine["power"] * busy + machine["idle_power"] * (is_open - busy)
        yield {
            "makespan": max(ends),
            "tardiness": sum(weight * max(time, 0) for weight, time in late),
            "tardy_jobs": sum(time > ON_TIME for _, time in late),
            "flow_time": sum(end - job["release"] for job, end in zip(jobs, ends, strict=True)),
            "setup_time": sum(setup for *_, setup in done.values()),
            "energy": energy,
        }


def _open_stretches(machine, since):
    """From that time on, in order. A machine that stays open gives one that ends at infinity."""
    shifts, breaks = machine.get("shifts"), machine.get("breaks", [])
    settled = max([since, *(end for _, end in breaks)]) + 2 * (shifts["period"] if shifts else 0)

    def is_open(time):
        in_shift = not shifts or any(start <= time % shifts["period"] < end for start, end in shifts["open"])
        return in_shift and not any(start <= time < end for start, end in breaks)

    def next_edge(time):
        edges = [edge for pause in breaks for edge in pause]
        if shifts:
            lap = time // shifts["period"] * shifts["period"]
            edges += [lap + edge for shift in shifts["open"] for edge in (*shift, shifts["period"])]
        return min((edge for edge in edges if edge > time), default=math.inf)

    while True:
        while not is_open(since):
            since = next_edge(since)
        end = next_edge(since)
        while end < math.inf and is_open(end):
            end = (
                next_edge(end)
                if end < max(since, settled) + 2 * (shifts["period"] if shifts else math.inf)
                else math.inf
            )
        yield since, end
        if end == math.inf:
            return
        since = end


def _work_through(machine, start, time, may_pause):
    """When work of that length ends, if it starts as soon as it can."""
    for first, last in _open_stretches(machine, start) if time else ():
        if time <= last - first:
            return first + time
        time -= last - first if may_pause else 0
    return start


def _with(values, place, value):
    return (*values[:place], value, *values[place + 1 :])


def batching(mill):
    def fewest_late(jobs, start):
        return min(
            sum(
                start + end > job["due"] + ON_TIME
                for job, end in zip(order, accumulate(job["time"] for job in order), strict=True)
            )
            for order in permutations(jobs)
        )

    def orders(left, setups, free, setup, late):
        if not left:
            yield {"setup": setup, "late_jobs": late}
        for place, batch in enumerate(left):
            family, jobs = batch["family"], batch["jobs"]
            start = max(batch["release"], free + setups[family])
            end, rest = start + sum(job["time"] for job in jobs), left[:place] + left[place + 1 :]
            yield from orders(rest, mill["setup"][family], end, setup + setups[family], late + fewest_late(jobs, start))

    return orders(mill["batches"], mill["initial_setup"], min(batch["release"] for batch in mill["batches"]), 0, 0)


def tariff(network):
    """Every start for every operation. With no deadline, each may wait for a whole lap of the prices."""
    chains, prices = network["chains"], network["prices"]
    operations = [operation for job in network["jobs"] for operation in job["operations"]]
    horizon = network["deadline"] or sum(operation["time"] + len(prices) for operation in operations)
    paid = [0, *accumulate(prices[slot % len(prices)] * network["slot_hours"] for slot in range(horizon))]
    standby = sum(chain["machines"] * chain["standby_power"] for chain in chains)

    def timings(job):
        """Each as (end, its cost above standby, the (chain, slot) pairs that it occupies)."""
        for starts in product(range(horizon), repeat=len(job)):
            spans = [(start, start + operation["time"]) for start, operation in zip(starts, job, strict=True)]
            if spans[-1][1] <= horizon and all(earlier[1] <= later[0] for earlier, later in pairwise(spans)):
                cost, slots = 0, []
                for (start, end), operation in zip(spans, job, strict=True):
                    chain = chains[operation["chain"]]
                    cost += (operation.get("power", chain["power"]) - chain["standby_power"]) * (
                        paid[end] - paid[start]
                    )
                    slots += [(operation["chain"], slot) for slot in range(start, end)]
                yield spans[-1][1], cost, slots

    for choice in product(*(timings(job["operations"]) for job in network["jobs"])):
        ends, costs, slots = zip(*choice, strict=True)
        busy = Counter(slot for own in slots for slot in own)
        if all(count <= chains[chain]["machines"] for (chain, _), count in busy.items()):
            yield {"makespan": max(ends), "cost": sum(costs) + standby * paid[max(ends)]}


def largest_lot(works):
    """As large as there is time for. With none, there would be no end to the plans."""
    if len(works["plants"]) > 1:
        return 5
    return 12 if works["periods"] < 3 else 9


def most_ahead(works):
    """By how many units deliveries may run ahead of the orders."""
    return 2 * works["early_delivery"]


def planning(works):
    """The cheapest plan that leads to each final state, of those within `largest_lot` and `most_ahead`.

    A state is (stock[plant][product], backlog[product], the sum of the rates[product]).
    """
    products = works["products"]
    opening = tuple(zip(*works["stock"], strict=True))
    states = {(opening, tuple(each["backlog"] for each in products), (0,) * len(products)): 0}
    for period in range(works["periods"]):
        lots = [_cheapest(_lots(works, plant, period)) for plant in range(len(works["plants"]))]
        unshipped = _cheapest(
            (following, cost + more)
            for state, cost in states.items()
            for following, more in _make_and_deliver(works, period, lots, *state)
        )
        ways = {held: list(_shipments(works, held)) for held in {held for held, _, _ in unshipped}}
        if period == works["periods"] - 1:  # where the stock ends up then matters no more
            ways = {held: sorted(own, key=lambda way: way[1])[:1] for held, own in ways.items()}
        states = _cheapest(
            ((stored, backlog, rates), cost + freight)
            for (held, backlog, rates), cost in unshipped.items()
            for stored, freight in ways[held]
        )
    return [{"cost": cost} for cost in states.values()]


def _cheapest(outcomes):
    least = {}
    for outcome, cost in outcomes:
        if outcome not in least or cost < least[outcome]:
            least[outcome] = cost
    return least


def _lots(works, plant, period):
    """((made[product], used up[product]), cost) for all that one plant can make in a period."""
    choices = []
    for number, fields in enumerate(works["products"]):
        sizes = range(fields["batch_size"], largest_lot(works) + 1, fields["batch_size"])
        routes = [route for route in works["routes"] if (route["product"], route["plant"]) == (number, plant)]
        choices.append(
            [(0, None), *product([size for size in sizes if size > works["min_lot"][number][plant][period]], routes)]
        )
    limits = works["plants"][plant]["machine_hours"]
    for choice in product(*choices):
        made, used, hours, cost = tuple(size for size, _ in choice), [0] * len(choice), [0] * len(limits), 0
        if any(made[pair["partner"]] != pair["ratio"] * made[pair["product"]] for pair in works["pairs"]):
            continue
        for size, route in (lot for lot in choice if lot[0]):
            hours[route["machine"]] += size * route["time"]
            cost += size * (route["material_cost"] + route["time"] * route["time_cost"])
        for part in works["bom"]:
            used[part["component"]] += part["quantity"] * made[part["product"]]
        if all(limit is None or spent <= limit for spent, limit in zip(hours, limits, strict=True)):
            yield (made, tuple(used)), cost


def _make_and_deliver(works, period, lots, stock, backlog, rates):
    """(state, cost) before shipping, when a plant's stock may still be negative."""
    products = works["products"]
    orders = [each["orders"][period] for each in products]
    due = [old + new for old, new in zip(backlog, orders, strict=True)]
    # The sum of the rates that must be reached by now, were every later period to be perfect.
    needed = [(each["min_fulfilment"] - 1) * works["periods"] + period + 1 for each in products]
    if works["early_delivery"] and period + 1 < works["periods"]:  # a later one can be more than perfect
        needed = [0] * len(products)
    deliveries = list(product(*(range(owed + most_ahead(works) + 1) for owed in due)))

    @cache
    def at_plant(plant, sent):
        return _cheapest(_at_plant(works, period, plant, lots[plant], stock[plant], sent)).items()

    for sent in product(deliveries, repeat=len(stock)):
        left = tuple(owed - sum(own) for owed, *own in zip(due, *sent, strict=True))
        gained = (max(1 - Fraction(late, new), 0) if new else late <= 0 for late, new in zip(left, orders, strict=True))
        summed = tuple(old + new for old, new in zip(rates, gained, strict=True))
        if min(left) >= -most_ahead(works) and all(rate >= need for rate, need in zip(summed, needed, strict=True)):
            for choice in product(*(at_plant(*each) for each in enumerate(sent))):
                held, costs = zip(*choice, strict=True)
                if min(map(sum, zip(*held, strict=True))) >= 0:
                    yield (held, left, summed), sum(costs)


def _at_plant(works, period, plant, lots, stock, sent):
    """(held[product], cost) for all the lots and substitutions beside those deliveries."""
    numbers, substitutes = range(len(sent)), works["substitutes"]
    limits = [works["max_substitution"][n][plant][period] for n in numbers]
    sales = sum(sent[n] * works["sales_cost"][n][plant] for n in numbers)
    for amounts in product(*(range(limits[each["product"]] + 1) for each in substitutes)):
        received, given = [0] * len(sent), [0] * len(sent)
        for each, amount in zip(substitutes, amounts, strict=True):
            received[each["product"]] += amount
            given[each["substitute"]] += amount
        for (made, used), cost in lots.items():
            held = tuple(stock[n] + made[n] - used[n] - sent[n] + received[n] - given[n] for n in numbers)
            could_be_covered = min(held) >= 0 or len(works["plants"]) > 1
            if could_be_covered and all(received[n] <= min(limits[n], sent[n] + used[n]) for n in numbers):
                yield held, cost + sales


def _shipments(works, held):
    """(stock[plant][product], cost) for all the ways to share what one or two plants hold, within their stores."""
    totals = [sum(column) for column in zip(*held, strict=True)]
    for first in product(*(range(total + 1) for total in totals)) if len(held) > 1 else held:
        stored = (first, tuple(total - own for total, own in zip(totals, first, strict=True)))[: len(held)]
        if all(
            sum(units * works["space"][number][plant] for number, units in enumerate(own))
            <= works["plants"][plant]["storage"]
            for plant, own in enumerate(stored)
        ):
            moved = [before - after for before, after in zip(held[0], first, strict=True)]
            prices = works["transport_cost"]
            yield stored, sum(abs(units) * prices[n][units < 0][units > 0] for n, units in enumerate(moved))
