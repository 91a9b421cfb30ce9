"""The arrays that hold all that a record knows, so that it can be saved and put back in place."""

import numpy as np

from .records import Record


def contents(record: Record) -> dict[str, np.ndarray]:
    """By a dotted name: its numbers as one array, each of its arrays, and the same of the records within it.

    These are the live arrays, and they are listed only once for a record. Its class may name fields to leave out in
    `_unsaved`, which is worth it for large tables that never change and for scratch.
    """
    own = vars(record)
    if "_contents" not in own:
        left_out = record._unsaved
        found = {"": own["_words"][: len(record._numbers)]} if record._numbers else {}
        found |= {name: getattr(record, name) for name in record._arrays if name not in left_out}
        for name in record._children:
            if name not in left_out:
                found |= {f"{name}.{part}": array for part, array in contents(getattr(record, name)).items()}
        own["_contents"] = found
    return own["_contents"]
