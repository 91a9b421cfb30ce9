"""Writing files whole or not at all."""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from ..errors import InputError
from .paths import PathLike, require_writable


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path, with the same suffix, that takes the place of `path` if the block ends well."""
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def saving(path: PathLike) -> Iterator[Path]:
    """`replacing`, for a file that the user asked for: a failure is reported as bad input."""
    require_writable(path)
    try:
        with replacing(path) as temporary:
            yield temporary
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextmanager
def writing(path: PathLike) -> Iterator[TextIO]:
    with (
        saving(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        yield file


def write_json(path: PathLike, document: dict[str, Any]) -> None:
    """Write a field per line, and a line for each item of a list of lists or objects."""
    with writing(path) as file:
        lines = []
        for name, value in document.items():
            if isinstance(value, list) and value and isinstance(value[0], list | dict):
                text = "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
            else:
                text = json.dumps(value)
            lines.append(f"  {json.dumps(name)}: {text}")
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
