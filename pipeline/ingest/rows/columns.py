"""Dictionary-encoded columns, and their conversion to Arrow."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pipeline.store.arrays import arrow_names

Value = TypeVar("Value")
Other = TypeVar("Other")
IndexArray = NDArray[np.intp]


class DictColumn(NamedTuple, Generic[Value]):
    """A dictionary-encoded column: row n holds `values[codes[n]]`. `values` may have repeats."""

    codes: IndexArray
    values: Sequence[Value]

    def map(self, function: Callable[[Value], Other]) -> "DictColumn[Other]":
        """Apply a function to the column, calling it once for each entry of `values`."""
        return DictColumn(self.codes, list(map(function, self.values)))

    def distinct(self) -> "DictColumn[Value]":
        """The same column with each value listed once, so that later steps have less to do."""
        values = list(dict.fromkeys(self.values))
        if len(values) == len(self.values):
            return self
        numbers = dict(zip(values, range(len(values)), strict=True))
        return DictColumn(self.map(numbers.__getitem__).array(np.intp), values)

    def take(self, rows: IndexArray) -> "DictColumn[Value]":
        """The column of just these rows."""
        if len(self.values) == 1:  # The usual case for a field that the log lacks.
            return DictColumn(self.codes[: len(rows)], self.values)
        return DictColumn(self.codes[rows], self.values).without_unused()

    def blanked(self, rows: NDArray[np.bool_]) -> "DictColumn[Value | None]":
        """The column with None in the rows where the mask is true."""
        return DictColumn(np.where(rows, len(self.values), self.codes), [*self.values, None])

    def without_unused(self) -> "DictColumn[Value]":
        """Drop the values that no row uses, which Parquet would otherwise store."""
        used, codes = compact_codes(self.codes, len(self.values))
        if len(used) == len(self.values):
            return self
        return DictColumn(codes, [self.values[code] for code in used.tolist()])

    def array(self, kind: Any) -> NDArray[Any]:
        """Decode the column into a NumPy array of this dtype."""
        return np.array(self.values, kind)[self.codes]

    def at(self, row: int) -> Value:
        return self.values[self.codes[row]]


def compact_codes(codes: NDArray[Any], limit: int) -> tuple[IndexArray, IndexArray]:
    """Return the distinct codes, sorted, and each row's index among them. All are below `limit`."""
    if limit > 8 * len(codes):
        return np.unique(codes, return_inverse=True)
    is_used = np.zeros(limit, np.bool_)
    is_used[codes] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[codes]


def coalesce(*columns: DictColumn[str | None]) -> DictColumn[str | None]:
    """Each row's first value that is not None, as in SQL."""
    codes, values = columns[0].codes, list(columns[0].values)
    for column in columns[1:]:
        if any(column.values):
            is_unknown = np.array([value is None for value in values])[codes]
            column = column.distinct()
            codes = np.where(is_unknown, column.codes + len(values), codes)
            values += column.values
    return DictColumn(codes, values)


def arrow_texts(column: DictColumn[Any]) -> Any:
    """Convert a column of text to an Arrow dictionary array, which Parquet stores as it is."""
    if column.values.count(None) == len(column.values):
        return pa.nulls(len(column.codes), pa.string())
    column = column.distinct()
    is_known = column.map(lambda text: text is not None).array(np.bool_)
    return arrow_names((text or "" for text in column.values), column.codes, is_known)
