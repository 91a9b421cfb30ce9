"""A job shop as a general shop."""

import numpy as np

from ...tools.errors import InputError, warn
from ...tools.files.fields import Node
from ..jobshop.instance import JobShopInstance
from .instance import GeneralInstance
from .parsing import parse


def from_job_shop(shop: JobShopInstance) -> GeneralInstance:
    """A transfer becomes a lag, and the close of a due window becomes the due date."""
    if shop.factories > 1:
        raise InputError(f"{shop.name} has {shop.factories} factories, and a general shop has one")
    if not shop.option_time.all():
        place = shop.mention(int(shop.first_option.searchsorted(shop.option_time.argmin(), "right")) - 1)
        raise InputError(f"{shop.name}: {place} has a time of 0, and a general shop's times must be more than 0")
    if np.any(shop.due[:, 0] * shop.earliness_weight):
        warn(f"{shop.name} has due windows. A general shop has no cost for earliness, so only their closes are kept")
    jobs = shop.fields()["jobs"]
    for job in jobs:
        if "due" in job:
            job["due"], job["weight"] = job["due"][1], job.pop("tardiness_weight")
            del job["earliness_weight"]
        for operation in job["operations"]:
            operation["lag"] = operation.pop("transfer", 0)
    machines = [shop.name_field("machine", machine) for machine in range(shop.machines)]
    return parse(Node({"machines": machines, "jobs": jobs}), shop.name)
