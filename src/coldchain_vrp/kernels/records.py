"""Records for compiled code, declared as classes.

    class Point(Record):
        time: float

    curve = Point.array(10)

The class is never instantiated. It gives numpy the layout, and a type checker the fields. A kernel
reads `curve[k].time`, while Python reads `curve[k]["time"]`, or `curve["time"]` for them all.
"""

import inspect
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar, cast, get_args, overload

import numpy as np
from numpy.typing import NDArray

Index = Annotated[int, np.uint32]
"""A field that is never negative, which spares numba's test for that each time it indexes."""

Word = Annotated[Any, np.uint64]
"""64 plain bits."""

WORD_BITS = 64

_PLAIN = {float: np.float64, int: np.int32, bool: np.bool_}


class Record:
    """A field is a `float`, an `int` of 32 bits, a `bool`, an `Index`, a `Word` or a record."""

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        cls.dtype = _dtype_of(cls)

    @classmethod
    def new(cls) -> Self:
        """One record of zeros."""
        return cls.array(1)[0]

    @classmethod
    def array(cls, size: int) -> "Records[Self]":
        """Records of zeros. Those that are never written to take up no memory."""
        return cast(Any, np.zeros(size, cls.dtype))  # type: ignore[no-any-return]

    @classmethod
    def grid(cls, rows: int, columns: int) -> "Grid[Self]":
        """A matrix of records of zeros."""
        return cast(Any, np.zeros((rows, columns), cls.dtype))  # type: ignore[no-any-return]

    def __getitem__(self, field: str) -> Any: ...

    def __setitem__(self, field: str, value: Any) -> None: ...


R = TypeVar("R", bound=Record, covariant=True)


class _Array(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...

    def __len__(self) -> int: ...

    def __setitem__(self, key: Any, value: Any) -> None: ...

    def copy(self) -> Self: ...

    def view(self, dtype: Any) -> NDArray[Any]: ...


class Records(_Array, Protocol[R]):
    """A one-dimensional structured array."""

    def __iter__(self) -> Iterator[R]: ...

    @overload
    def __getitem__(self, key: int) -> R: ...
    @overload
    def __getitem__(self, key: slice | NDArray[Any]) -> "Records[R]": ...
    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...


class Grid(_Array, Protocol[R]):
    """A two-dimensional structured array."""

    def __iter__(self) -> Iterator[Records[R]]: ...

    @overload
    def __getitem__(self, key: int) -> Records[R]: ...
    @overload
    def __getitem__(self, key: tuple[int, int]) -> R: ...
    @overload
    def __getitem__(self, key: tuple[NDArray[Any], ...]) -> "Grid[R]": ...
    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...


class Cube(_Array, Protocol[R]):
    """A three-dimensional structured array."""

    @overload
    def __getitem__(self, key: tuple[int, int]) -> Records[R]: ...
    @overload
    def __getitem__(self, key: tuple[int, int, int]) -> R: ...
    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...


def _dtype_of(kind: Any) -> Any:
    if kind in _PLAIN:
        return np.dtype(_PLAIN[kind])
    if get_args(kind):
        return np.dtype(get_args(kind)[1])
    fields = [(name, _dtype_of(hint)) for name, hint in inspect.get_annotations(kind).items()]
    # The widest come first, so that no room is lost to alignment.
    return np.dtype(sorted(fields, key=lambda field: -field[1].alignment), align=True)
