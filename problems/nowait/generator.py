"""Random instances of the paper's design, and Taillard's instances from their published seeds."""

from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.fields import Node
from ..instance import MAX_OPERATIONS
from ..parameters import Count, Factories
from .formats import flow_shop
from .instance import PAPER_ENERGY, NoWaitInstance, parse


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    jobs: Count,
    machines: Count,
    factories: Factories,
    products: Count | None = None,
    assembly: bool = True,
    speeds: bool = True,
) -> NoWaitInstance:
    """Times are U[1, 99], and assembling k jobs takes U[k, 99k]. Without `speeds` there is only speed 1.

    By default the products follow the paper: 30 for 100 jobs, 40 for 200, and 50 for 500 or more.
    """
    products = products or max(1, round(float(np.interp(jobs, [0, 100, 200, 500], [0, 30, 40, 50]))))
    if products > jobs:
        raise InputError(f"products: {products} products need at least as many jobs, not {jobs}")
    if jobs * machines > MAX_OPERATIONS:
        raise InputError(f"jobs x machines is {jobs * machines}; the limit is {MAX_OPERATIONS} operations")
    product_of_job = generator.integers(products, size=jobs)
    product_of_job[:products] = np.arange(products)
    generator.shuffle(product_of_job)
    sizes = np.bincount(product_of_job)
    return NoWaitInstance(
        name=name,
        factories=factories,
        times=generator.integers(1, 100, (jobs, machines)).astype(np.float64),
        product_of_job=product_of_job,
        assembly_times=(sizes + np.floor(generator.random(products) * (98 * sizes + 1))) * assembly,
        speeds=np.array(PAPER_ENERGY["speeds"] if speeds else [1.0]),
        power=np.array(PAPER_ENERGY["power"] if speeds else [1.0]),
        standby_power=PAPER_ENERGY["standby_power"],
    )


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    """For training: a quarter are plain flow shops, and the rest vary around the small size."""
    jobs, machines = int(generator.integers(20, 121)), int(generator.integers(3, 21))
    if generator.random() < 0.25:
        factories = int(generator.choice([1, 1, 2, 4]))
        plain = {"products": jobs, "assembly": False, "speeds": False}
        return {"jobs": jobs, "machines": machines, "factories": factories, **plain}
    products = max(4, round(jobs / generator.uniform(2, 10)))
    factories = int(generator.integers(2, min(8, products // 2) + 1))
    return {"jobs": jobs, "machines": machines, "factories": factories, "products": products}


SIZES = {
    "tiny": lambda _: {"jobs": 8, "machines": 3, "factories": 2, "products": 4},
    "small": lambda _: {"jobs": 100, "machines": 5, "factories": 4},
    "medium": lambda _: {"jobs": 200, "machines": 10, "factories": 6},
    "large": lambda _: {"jobs": 500, "machines": 20, "factories": 8},
    "mixed": _mixed,
}

# Taillard (1993), "Benchmarks for basic scheduling problems": ten seeds for each (jobs, machines).
_TAILLARD = {
    (20, 5): "873654221 379008056 1866992158 216771124 495070989 402959317 1369363414 2021925980 573109518 88325120",
    (20, 10): "587595453 1401007982 873136276 268827376 1634173168 691823909 73807235 1273398721 2065119309 1672900551",
    (20, 20): "479340445 268827376 1958948863 918272953 555010963 "
    "2010851491 1519833303 1748670931 1923497586 1829909967",
    (50, 5): "1328042058 200382020 496319842 1203030903 1730708564 450926852 1303135678 1273398721 587288402 248421594",
    (50, 10): "1958948863 575633267 655816003 1977864101 93805469 1803345551 49612559 1899802599 2013025619 578962478",
    (50, 20): "1539989115 691823909 655816003 1315102446 1949668355 "
    "1923497586 1805594913 1861070898 715643788 464843328",
    (100, 5): "896678084 1179439976 1122278347 416756875 267829958 "
    "1835213917 1328833962 1418570761 161033112 304212574",
    (100, 10): "1539989115 655816003 960914243 1915696806 2013025619 "
    "1168140026 1923497586 167698528 1528387973 993794175",
    (100, 20): "450926852 1462772409 1021685265 83696007 508154254 1861070898 26482542 444956424 2115448041 118254244",
    (200, 10): "471503978 1215892992 135346136 1602504050 160037322 551454346 519485142 383947510 1968171878 540872513",
    (200, 20): "2013025619 475051709 914834335 810642687 1019331795 "
    "2056065863 1342855162 1325809384 1988803007 765656702",
    (500, 20): "1368624604 450181436 1927888393 1759567256 606425239 19268348 1298201670 2041736264 379756761 28837162",
}


def _taillard(name: str, jobs: int, machines: int, seed: int) -> NoWaitInstance:
    modulus = 2**31 - 1
    times = []
    for _ in range(jobs * machines):
        seed = 16807 * seed % modulus
        times.append(1 + 99 * seed // modulus)
    return parse(Node(flow_shop(np.reshape(times, (machines, jobs)).T.tolist())), name)


BUILTINS = {
    f"ta{number:03}": partial(_taillard, f"ta{number:03}", *arguments)
    for number, arguments in enumerate(
        ((*shape, int(seed)) for shape, seeds in _TAILLARD.items() for seed in seeds.split()), 1
    )
}
