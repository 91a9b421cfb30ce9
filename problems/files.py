"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import io
import json
import os
import re
import reprlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from .errors import InputError

PathLike = str | os.PathLike[str]

MAX_BYTES = 2**31

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The code pages in which programs save text, beside Windows-1252. Of two that fit equally well, the earlier is taken.
_CODE_PAGES = (
    *("cp1251", "cp1250", "cp1253", "cp1254", "cp1257", "koi8_r"),
    *("gb2312", "euc_kr", "cp932", "big5", "euc_jp", "cp949", "gb18030"),
)
# Read as Windows-1252, other scripts become runs of odd signs, and the letters of Central Europe signs inside a word.
_RUN = re.compile(r"(?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z\x80-\uffff])|[^\0-\x7f\s]{4,}")
_USUAL_IN_THE_WEST = frozenset("àáâãäåæçèéêëíîñóôöøúüß€£§°·«»„“”\u2018\u2019\u2013\u2014…•")
_MISREAD = re.compile(r"\ufffd|[A-Za-ln-z][¹³¼¾¿¥]+[a-z]")
_JUDGED_LINES = 200


def as_path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"expected a path, found {reprlib.repr(value)}")
    return Path(value)


def _read_bytes(path: Path) -> bytes:
    """In pieces, since a pipe or a device may have no end."""
    pieces: list[bytes] = []
    size = path.stat().st_size
    with path.open("rb") as file:
        while max(size, len(pieces) * 2**24) <= MAX_BYTES and (piece := file.read(2**24)):
            if b"\0" * 8 in piece[:4096]:
                raise InputError("not a text file")
            pieces.append(piece)
    if max(size, len(pieces) * 2**24) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES // 2**30} GB")
    return b"".join(pieces)


def read_text(path: PathLike) -> str:
    """The file's text, by its byte-order mark; without one, UTF-16 or UTF-8, failing that a legacy code page."""
    try:
        data = _read_bytes(as_path(path))
    except FileNotFoundError:
        raise InputError("no such file") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start} is not valid {encoding}") from None
        text = _decode_legacy(data)
    if "\0" in text:
        raise InputError("not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode_legacy(data: bytes) -> str:
    """A few accented letters fit many code pages, so Windows-1252 stands unless it makes nonsense of the text."""
    western = data.decode("cp1252", errors="replace")
    has_odd_run = any(not _USUAL_IN_THE_WEST.issuperset(run[0].lower()) for run in _RUN.finditer(western))
    if not has_odd_run and not _MISREAD.search(western):
        return western
    from charset_normalizer import from_bytes

    # Lines of numbers say nothing of the encoding, and would drown out those that do.
    telling = islice((line for line in data.splitlines() if not line.isascii()), _JUDGED_LINES)
    matches = from_bytes(b"\n".join(telling), cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False)
    sensible = [match for match in matches if not _MISREAD.search(str(match))]
    fits = {name: (match.chaos, -match.coherence) for match in sensible for name in match.could_be_from_charset}
    best = min((name for name in _CODE_PAGES if name in fits), key=fits.__getitem__, default="cp1252")
    return data.decode(best, errors="replace")


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {_cause(error)}") from None
    except RecursionError:
        raise InputError("invalid JSON: nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("invalid JSON: a number has too many digits") from None


def is_json(text: str) -> bool:
    """Whether it is meant to be, even if it starts with comments."""
    lines = (line.lstrip() for line in io.StringIO(text, newline=None))
    return next((line for line in lines if line and not line.startswith(("#", "//", "/*"))), " ")[0] in "{["


def _cause(error: json.JSONDecodeError) -> str:
    here, before = error.doc[error.pos : error.pos + 2], error.doc[: error.pos].rstrip()
    if here.startswith(("#", "//", "/*")):
        return "it cannot have comments"
    if here.startswith(("]", "}")) and before.endswith(","):
        return "a comma cannot come before a closing bracket"
    return error.msg


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        names = [name for name, _ in pairs]
        raise InputError(f"the field {max(fields, key=names.count)!r} is given twice")
    return fields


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


def require_writable(path: PathLike, folder: bool = False) -> None:
    """Refuse a place that cannot be written, so that long work is not started in vain."""
    target = as_path(path).absolute()
    try:
        if b"\0" in os.fsencode(target):
            raise ValueError("its name has a null character")
        nearest = next(place for place in (target, *target.parents) if place.exists())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {getattr(error, 'strerror', None) or error}") from None
    if nearest == target and not folder:
        if not target.is_file():
            raise InputError(f"{path}: cannot be written: it is not an ordinary file")
        nearest = target.parent
    if not nearest.is_dir():
        raise InputError(f"{path}: cannot be written: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written: no permission for {nearest}")


def require_apart(*paths: PathLike | None) -> None:
    """Refuse to write one file twice, or over the input."""
    places = [os.path.realpath(path) for path in paths if path is not None]
    for path, place in zip((path for path in paths if path is not None), places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"{path}: is named twice, so one would overwrite the other")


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
