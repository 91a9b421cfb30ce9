"""Random planning instances in the paper's 14 sizes."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from ..contract import Sizes
from ..parameters import Between
from .instance import PlanningInstance, require_size

Few = Annotated[int, Between(1, 1000)]

# Table III: products, plants, machines in each, periods.
CASES = (
    *((products, plants, machines, 2) for products in range(1, 5) for plants, machines in ((2, 2), (3, 4))),
    *((9, 3, 6, 7), (9, 5, 6, 14), (15, 3, 6, 14), (10, 3, 6, 30), (10, 6, 6, 14), (15, 5, 10, 14)),
)


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    products: Few,
    plants: Few,
    machines: Few,
    periods: Few,
    pairs: bool = False,
    machine_hours: bool = True,
    early_delivery: bool = False,
) -> PlanningInstance:
    """Products form three levels: those that are ordered, their parts, and the parts' materials.

    The last machine of each plant is dear and has no limit, so there is always a plan. The others have hours
    for about one lot, so products compete for the cheap ones. Orders start low and swing, so it pays to make ahead,
    but the stores hold little more than what lots leave over. The paper's model has no `machine_hours`, and allows
    `early_delivery`.
    """
    require_size(periods, products, plants)
    bom, substitutes, ordered = _structure(generator, products)
    swing = 1 - 0.6 * np.cos(generator.uniform(-0.5, 0.5) + 2 * np.pi / min(periods, 10) * np.arange(periods))
    orders = np.zeros((products, periods), np.int64)
    orders[:ordered] = (
        generator.integers(40, 101, (ordered, 1)) * swing * generator.uniform(0.8, 1.2, (ordered, periods))
    )
    batch_size = np.array([1, 2, 4, 5, 10])[generator.integers(5, size=products)]
    paired = np.array([[0, 1, generator.integers(1, 3)]] if pairs and ordered > 1 else [], np.float64).reshape(-1, 3)
    for _, partner, ratio in paired.astype(np.int64):
        orders[partner], batch_size[partner] = ratio * orders[0], batch_size[0]
    flow = orders.mean(axis=1)
    for product, component, quantity in bom:  # parents come first
        flow[component] += quantity * flow[product]

    cells = (products, plants)
    space, min_lot = generator.integers(1, 3, cells).astype(np.float64), generator.integers(5, 21, cells)
    leftovers = (space * (min_lot + batch_size[:, None])).sum(axis=0)
    routes, hours = _machines(generator, flow, plants, machines)
    return PlanningInstance(
        name=name,
        batch_size=batch_size,
        min_fulfilment=np.full(products, 0.9),
        backlog=np.zeros(products, np.int64),
        orders=orders,
        storage=np.ceil(max(0.6, 1.2 / plants) * leftovers + 0.02 * flow @ space / plants),
        first_machine=np.arange(plants + 1) * machines,
        machine_hours=hours if machine_hours else np.full(len(hours), np.inf),
        stock=generator.integers(6, size=cells),
        space=space,
        sales_cost=generator.integers(2, 10, cells).astype(np.float64),
        min_lot=min_lot[..., None].repeat(periods, axis=2),
        max_substitution=generator.integers(5, 31, cells)[..., None].repeat(periods, axis=2),
        transport_cost=generator.integers(2, 5, (*cells, plants)) * (1 - np.eye(plants)),
        routes=routes,
        bom=bom,
        substitutes=substitutes,
        pairs=paired,
        early_delivery=early_delivery,
    )


def _structure(generator: np.random.Generator, products: int) -> tuple[np.ndarray, np.ndarray, int]:
    """The bill of materials, the substitutes, and how many products are ordered."""
    ordered = max(1, round(products / 3))
    parts = ordered + min(ordered, products - ordered)
    bom = {}
    for above, level, below in ((0, ordered, parts), (ordered, parts, products)):
        for product in range(above, level if below > level else 0):
            for component in (level + (product - above) % (below - level), int(generator.integers(level, below))):
                bom[product, component] = int(generator.integers(1, 3))
    # Materials stand in for each other in twos.
    substitutes = [(product, product + 1) for product in range(parts, products - 1, 2)]
    entries = np.array([(*key, quantity) for key, quantity in bom.items()], np.int64).reshape(-1, 3)
    return entries, np.array(substitutes, np.int64).reshape(-1, 2), ordered


def _machines(
    generator: np.random.Generator, flow: np.ndarray, plants: int, machines: int
) -> tuple[np.ndarray, np.ndarray]:
    """The routes, and each machine's hours."""
    able = generator.random((len(flow), plants, machines)) < 2 / max(machines - 1, 1)
    able[..., -1] = True
    product, plant, machine = able.nonzero()
    is_spare = machine == machines - 1
    material = generator.integers(4, 13, len(flow))[product] + generator.integers(5, size=len(product))
    time = generator.integers(1, 3, len(product))
    time_cost = np.where(is_spare, 7, generator.integers(1, 5, plants * machines)[plant * machines + machine])
    hours = np.ceil(1.6 * flow.mean() * generator.uniform(0.7, 1.3, (plants, machines)))
    hours[:, -1] = np.inf
    return np.column_stack([product, plant, machine, material, time, time_cost]).astype(np.float64), hours.ravel()


def _case(number: int, _: np.random.Generator) -> dict[str, Any]:
    return dict(zip(("products", "plants", "machines", "periods"), CASES[number - 1], strict=True)) | {
        "pairs": 9 <= number <= 12
    }


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    products, plants, machines, periods = generator.integers([3, 2, 2, 2], [11, 5, 7, 9]).tolist()
    return {
        "products": products,
        "plants": plants,
        "machines": machines,
        "periods": periods,
        "pairs": bool(generator.random() < 0.4),
    }


SIZES: Sizes = {
    "tiny": lambda _: {"products": 4, "plants": 2, "machines": 2, "periods": 3},
    **{name: partial(_case, number) for name, number in (("small", 6), ("medium", 9), ("large", 14))},
    "mixed": _mixed,
    **{f"case{number}": partial(_case, number) for number in range(1, len(CASES) + 1)},
}
