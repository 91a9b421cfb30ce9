"""Operations that each have a choice of machines, as several problems' files write them."""

from .fields import Node


def read_options(node: Node, machines: int) -> dict[int, float]:
    """The time on each machine, from a list of [machine, time] pairs."""
    options = {}
    for option in node.items():
        machine, time = option.items(2)
        if machine.index(machines, "machine") in options:
            raise option.error(f"machine {machine.value} is listed twice")
        options[int(machine.value)] = time.real()
    return options
