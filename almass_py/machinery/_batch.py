"""Some rows of a table as one object, whose attributes are its columns. No assignment to one is ever ignored."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from almass_py.core import Key, kernel, purpose, suggestion, uniform
from almass_py.machinery._table import Indices, Rows, Table

_WIDE = {"i": np.int64, "f": np.float64}


class Batch:
    """Individuals that take a step together. An attribute is an array with a value for each, and can be assigned to.

    A kernel reads them as `table[row] for row in rows`. Iterating gives single individuals, whose attributes are plain
    numbers as they were at that moment.
    """

    # Columns that a subclass adds, by name and NumPy type. They start at 0.
    own_columns: ClassVar[Mapping[str, DTypeLike]] = {}

    rows: Indices
    day: int
    _table: Table
    _seen: dict[str, Any] | None

    def __init__(self, table: Table, rows: Indices, day: int, **more: Any) -> None:
        vars(self).update(more, _table=table, rows=rows, day=day, _seen=None)

    @property
    def table(self) -> Rows:
        """All rows, with the model's own columns, for a kernel."""
        return self._table.buffer

    def own_column(self, name: str) -> NDArray[Any]:
        """One of `own_columns` for all rows of `table`, which a kernel can read and change."""
        return self._table.own[name]

    def draw(self, name: str, number: int | None = None) -> Any:
        """A number from [0, 1) for each. It depends on the individual, `name` and the day, or else `number`, alone."""
        draws = np.empty(len(self))
        _draw(self._values("key"), purpose(f"own rule: {name}"), self.day if number is None else number, draws)
        return self._plain(draws)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Any) -> Self:
        """Those that a mask, a slice or a list of places picks."""
        return self._like(np.ascontiguousarray(self.rows[chosen]).reshape(-1))

    def __iter__(self) -> Iterator[Self]:
        columns = {name: self._table.column(name)[self.rows] for name in self._table.names}
        for place in range(len(self)):
            one = self[place]
            vars(one)["_seen"] = {"columns": columns, "place": slice(place, place + 1)}
            yield one

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._table.names:
            raise AttributeError(f"{type(self).__name__} has no '{name}'.")
        return self._shown(name, self._values(name))

    def __setattr__(self, name: str, value: Any) -> None:
        kind = type(self).__name__
        derived = getattr(type(self), name, None)
        if name not in self._table.names and not isinstance(derived, property):
            hint = suggestion(name, self._table.names).partition("Choose from")[0]
            raise AttributeError(f"{kind} has no '{name}'. {hint} Name a new column in own_columns of a subclass.")
        if how := self._refusal(name):
            raise AttributeError(f"{kind}.{name} cannot be set here. {how}")
        if isinstance(derived, property):
            derived.__set__(self, value)
        else:
            self._store(name, self._checked(name, value, self._table.column(name).dtype))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._table.names]

    def _refusal(self, name: str) -> str | None:
        """What to do instead, if setting this attribute would not take effect."""
        return None

    def _limits(self, name: str) -> tuple[Any, Any]:
        """The least and the most that may be set."""
        return -np.inf, np.inf

    def _like(self, rows: Indices) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), rows=rows, _seen=None)
        return other

    def _values(self, name: str) -> NDArray[Any]:
        if self._seen:
            return self._seen["columns"][name][self._seen["place"]]
        return self._table.column(name)[self.rows]

    def _store(self, name: str, values: Any) -> None:
        self._table.column(name)[self.rows] = values
        if self._seen:
            self._seen["columns"][name][self._seen["place"]] = values

    def _checked(self, name: str, value: ArrayLike, kind: DTypeLike) -> NDArray[Any]:
        values, where, kind = np.asarray(value), f"{type(self).__name__}.{name}", np.dtype(kind)
        if values.dtype.kind not in "biuf" or (values.ndim and len(values) != len(self)):
            raise ValueError(f"{where} takes one number, or one for each of the {len(self)} in the batch.")
        low, high = self._limits(name)
        if kind.kind in "iu":
            if values.dtype != kind:
                low, high = np.maximum(low, np.iinfo(kind.name).min), np.minimum(high, np.iinfo(kind.name).max)
            if values.dtype.kind == "f" and (values != np.floor(values)).any():
                raise ValueError(f"{where} takes whole numbers. Round them first.")
        finite = values.dtype.kind != "f" or np.isfinite(values).all()
        if not finite or np.count_nonzero((values < low) | (values > high)):
            raise ValueError(f"{where} takes finite numbers from {np.min(low):g} to {np.max(high):g}.")
        return values.astype(kind)

    def _plain(self, values: NDArray[Any]) -> Any:
        return values[0].tolist() if self._seen else values

    def _shown(self, name: str, values: NDArray[Any]) -> Any:
        if self._seen:
            return values[0].tolist()
        wide = values.astype(_WIDE.get(values.dtype.kind, values.dtype))
        return Column.of(wide, lambda changed: setattr(self, name, changed))


class Column(np.ndarray):
    """A copy of a batch's values that passes on every change, as a view would, or else refuses it."""

    _assign: Callable[[Any, Any], None] | None = None

    @classmethod
    def of(cls, values: NDArray[Any], write: Callable[[NDArray[Any]], None]) -> Column:
        def assign(where: Any, value: Any) -> None:
            changed = values.astype(np.result_type(values, np.asarray(value)))
            changed[where] = value
            write(changed)
            values[...] = changed

        column = values.view(cls)
        vars(column)["_assign"], column.flags.writeable = assign, False
        return column

    def __getitem__(self, where: Any) -> Any:
        return np.asarray(self)[where].copy()

    def __setitem__(self, where: Any, value: Any) -> None:
        (self._assign or super().__setitem__)(where, value)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        target = options.get("out", (None,))[0]
        if isinstance(target, Column):
            options["out"] = (np.array(target),)
        if isinstance(options.get("where"), Column):
            options["where"] = np.asarray(options["where"])
        result = getattr(ufunc, method)(
            *(np.asarray(one) if isinstance(one, Column) else one for one in inputs), **options
        )
        if not isinstance(target, Column):
            return result
        target[...] = result
        return target


@kernel
def _draw(keys: NDArray[np.uint64], what_for: Key, number: int, draws: NDArray[np.float64]) -> None:
    for place in range(len(keys)):
        draws[place] = uniform(keys[place], what_for, number)
