"""Naming the columns of an observation.

A problem declares its features as the fields of a named tuple, each annotated with its meaning. A kernel then writes
`table[row, COLUMN.name]`, which compiles to the same code as a number would. The meanings go into the docs.
"""

from typing import NamedTuple, TypeVar, get_type_hints

Columns = TypeVar("Columns", bound=NamedTuple)


def numbered(columns: type[Columns], first: int = 1) -> Columns:
    """Number the columns of an observation, so that a kernel can write each feature by its name.

    Args:
        columns: A named tuple class with a field for each feature.
        first: The first feature's column. Column 0 tells a real row from padding, so by default this is 1.

    Returns:
        An instance of that class, in which each field holds its feature's column.
    """
    return columns._make(range(first, first + len(columns._fields)))


def meanings(columns: NamedTuple) -> dict[str, str]:
    return {name: hint.__metadata__[0] for name, hint in get_type_hints(type(columns), include_extras=True).items()}
