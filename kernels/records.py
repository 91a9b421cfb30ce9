"""Records: named arrays and numbers that Python and kernels share, passed to a kernel as one pointer.

A named tuple of twenty arrays costs some ten microseconds to hand to a kernel, is copied on every inner
call, and cannot hold a number that changes. A record keeps a header of addresses, shapes and numbers,
which kernels read directly. Python owns the memory: a kernel may change numbers and the contents of
arrays, but must not replace an array, or return one.
"""

import itertools
import struct
import typing
from collections.abc import Callable, Iterable
from typing import Annotated, Any, ClassVar, Generic, TypeVar, dataclass_transform

import numpy as np
from numba import config, from_dtype, types
from numpy.typing import NDArray

from .lowering import RecordsType, RecordType
from .memory import fitted, writable
from .zeroed import Block, Zeros, blocks

Ints = Annotated[NDArray[np.int64], np.int64, 1]
Ints2 = Annotated[NDArray[np.int64], np.int64, 2]
Ints3 = Annotated[NDArray[np.int64], np.int64, 3]
Reals = Annotated[NDArray[np.float64], np.float64, 1]
Reals2 = Annotated[NDArray[np.float64], np.float64, 2]
Reals3 = Annotated[NDArray[np.float64], np.float64, 3]
Floats = Annotated[NDArray[np.float32], np.float32, 1]
Floats2 = Annotated[NDArray[np.float32], np.float32, 2]
Floats3 = Annotated[NDArray[np.float32], np.float32, 3]
Floats4 = Annotated[NDArray[np.float32], np.float32, 4]
Genes = Annotated[NDArray[np.int32], np.int32, 1]
Genes2 = Annotated[NDArray[np.int32], np.int32, 2]
# Unsigned, so that a kernel that indexes with them need not test for a negative index.
Indices = Annotated[NDArray[np.uint32], np.uint32, 1]
Indices2 = Annotated[NDArray[np.uint32], np.uint32, 2]
Index = int | np.integer[Any]  # a kernel may be given an index with a sign or without
Flags = Annotated[NDArray[np.bool_], np.bool_, 1]
Flags2 = Annotated[NDArray[np.bool_], np.bool_, 2]
Flags3 = Annotated[NDArray[np.bool_], np.bool_, 3]
Flags4 = Annotated[NDArray[np.bool_], np.bool_, 4]

_FORMS = {int: "q", float: "d"}
_NUMBERS = {int: types.int64, float: types.float64}


def _number(word: int, kind: type) -> property:
    form, offset = struct.Struct(_FORMS[kind]), 8 * word

    def write(record: Any, value: Any) -> None:
        form.pack_into(record._words, offset, kind(value))

    if config.DISABLE_JIT and kind is float:  # so that kernels still divide by zero as NumPy does
        return property(lambda record: np.float64(form.unpack_from(record._words, offset)[0]), write)
    return property(lambda record: form.unpack_from(record._words, offset)[0], write)


@dataclass_transform(kw_only_default=True)
class Record:
    """Subclass it and annotate the fields: `int`, `float`, an array alias of this module, or a record.

    Numbers may have defaults, and arrays the default `zeros(...)`. Arrays that are given are shared, not copied, when
    they already have the declared type and a kernel could write to them.
    """

    _numba_type_: ClassVar[RecordType]
    _numbers: ClassVar[list[str]]
    _given: ClassVar[list[tuple[str, np.dtype, int]]]  # the arrays that have no default
    _required: ClassVar[set[str]]
    _header: ClassVar[struct.Struct]  # as far as the arrays with zeros
    _sizes: ClassVar[list[str]]  # the numbers that those depend on
    _block_of: ClassVar[Callable[..., Block]]
    _unsaved: ClassVar[tuple[str, ...]] = ()  # the fields that `contents` leaves out
    _defaults: ClassVar[dict[str, Any]] = {}
    _arrays: ClassVar[dict[str, tuple[int, Any, int]]] = {}
    _children: ClassVar[dict[str, tuple[int, type]]] = {}

    def __init_subclass__(cls) -> None:
        """The header has the numbers, then the addresses of the records, then each array's address and shape.

        The arrays with zeros come last.
        """
        hints = typing.get_type_hints(cls, include_extras=True)
        hints = {name: hint for name, hint in hints.items() if not name.startswith("_")}
        arrays = {name: hint.__metadata__ for name, hint in hints.items() if typing.get_origin(hint) is Annotated}
        zeroed = {name: getattr(cls, name) for name in arrays if isinstance(getattr(cls, name, None), Zeros)}
        cls._numbers = [name for name in hints if hints[name] in (int, float)]
        cls._defaults = cls._defaults | {name: vars(cls)[name] for name in cls._numbers if name in vars(cls)}
        cls._arrays, cls._children = {}, {}
        fields: dict[str, tuple[int, Any]] = {}
        forms = ""
        for name in cls._numbers:
            setattr(cls, name, _number(len(forms), hints[name]))
            fields[name] = (len(forms), _NUMBERS[hints[name]])
            forms += _FORMS[hints[name]]
        for name in [name for name in hints if name not in fields and name not in arrays]:
            cls._children[name], fields[name] = (len(forms), hints[name]), (len(forms), hints[name]._numba_type_)
            forms += "q"
        for name in sorted(arrays, key=zeroed.__contains__):
            dtype, dimensions = arrays[name]
            if name in zeroed and len(zeroed[name].shape) != dimensions:
                raise TypeError(f"{name} has {len(zeroed[name].shape)} dimensions, not {dimensions}")
            cls._arrays[name] = (len(forms), np.dtype(dtype), dimensions)
            fields[name] = (len(forms), types.Array(from_dtype(np.dtype(dtype)), dimensions, "C"))
            forms += "q" * (1 + dimensions)
        cls._numba_type_ = RecordType(cls.__module__, cls.__qualname__, fields)
        cls._given = [(name, *cls._arrays[name][1:]) for name in cls._arrays if name not in zeroed]
        cls._required = fields.keys() - zeroed.keys()
        cls._header = struct.Struct("=" + forms[: min((cls._arrays[name][0] for name in zeroed), default=len(forms))])
        shapes = {name: (cls._arrays[name][1], each.shape) for name, each in zeroed.items()}
        cls._sizes, cls._block_of = blocks(shapes, len(forms))
        if unknown := set(cls._sizes) - set(cls._numbers):
            raise TypeError(f"{cls.__name__} has no number called {min(unknown)}")

    def __init__(self, **fields: Any) -> None:
        cls, own, fields = type(self), vars(self), self._defaults | fields
        if missing := cls._required - fields.keys():
            raise TypeError(f"{cls.__name__} needs the field {min(missing)}")
        header = [fields[name] for name in cls._numbers]
        for name, (_, kind) in cls._children.items():
            own[name] = fields[name]
            header.append(_child_address(name, fields[name], kind))
        for name, dtype, dimensions in cls._given:
            own[name] = array = fitted(name, fields[name], dtype, dimensions)
            header += [array.ctypes.data, *array.shape]
        own["_block"] = block = cls._block_of(*[fields[name] for name in cls._sizes])
        own["_words"] = words = np.zeros(block.words, np.int64)
        own["_address"] = address = words.ctypes.data
        cls._header.pack_into(words.data, 0, *header)
        if block.places:
            words[len(header) : len(header) + len(block.header)] = block.header + address * block.is_address
        for name in fields.keys() - cls._required:  # an array in place of zeros
            if name not in cls._arrays:
                raise TypeError(f"{cls.__name__} has no field {name}")
            setattr(self, name, fields[name])

    def __setattr__(self, name: str, value: Any) -> None:
        words = vars(self)["_words"]
        if name in self._arrays:
            word, dtype, dimensions = self._arrays[name]
            value = fitted(name, value, dtype, dimensions)
            vars(self).pop("_contents", None)  # it lists the array that is replaced
            struct.pack_into(f"={1 + dimensions}q", words, 8 * word, value.ctypes.data, *value.shape)
        elif name in self._children:
            word, kind = self._children[name]
            words[word] = _child_address(name, value, kind)
        object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """Copy by value, but let a field that is a view into another field stay one."""
        fields = {name: getattr(self, name) for name in self._numba_type_.fields}
        views, addresses = {}, {name: fields[name].ctypes.data for name in self._arrays}
        for name, owner in itertools.permutations(sorted(self._arrays, key=lambda name: fields[name].nbytes), 2):
            view, whole = getattr(self, name), getattr(self, owner)
            offset = addresses[name] - addresses[owner]
            if view.nbytes < whole.nbytes and 0 <= offset <= whole.nbytes - view.nbytes and view.size:
                views[name] = (owner, offset, view.shape)  # the largest owner comes last, and so stands
                fields.pop(name, None)
        return _rebuild, (type(self), fields, views)


def _child_address(name: str, child: Any, kind: type) -> int:
    if type(child) is not kind:
        raise TypeError(f"{name} is a {type(child).__name__}, not a {kind.__name__}")
    return vars(child)["_address"]


def _rebuild(cls: type[Record], fields: dict[str, Any], views: dict[str, Any]) -> Record:
    for name, (owner, offset, shape) in views.items():
        fields[name] = np.ndarray(shape, fields[owner].dtype, writable(fields[owner]), offset)
    return cls(**fields)


Item = TypeVar("Item", bound=Record)


class Records(Generic[Item]):
    """A fixed number of records of one class, of any sizes. A kernel may index it and take its length."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._items = list(items)
        self._numba_type_ = RecordsType(self._items[0]._numba_type_)
        self._words = np.array([len(self._items), *(vars(item)["_address"] for item in self._items)])
        self._address = self._words.ctypes.data

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: int) -> Item:
        return self._items[index]

    def __setitem__(self, index: int, item: Item) -> None:
        if type(item) is not type(self._items[index]):
            raise TypeError(f"a {type(item).__name__} cannot replace a {type(self._items[index]).__name__}")
        self._items[index] = item
        self._words[1:][index] = vars(item)["_address"]

    def __reduce__(self) -> tuple[Any, ...]:
        return Records, (self._items,)
