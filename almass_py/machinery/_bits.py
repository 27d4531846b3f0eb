"""Instructions of the processor that Python lacks. They work only inside a kernel."""

from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from almass_py.core import Row, kernel, signed
from almass_py.machinery._table import Indices, Rows

_ROWS_AHEAD = 24


@intrinsic
def _count_trailing_zeros(typing_context: Any, bits: Any) -> Any:
    def instruction(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return numba.int64(bits), instruction


@intrinsic
def _prefetch(typing_context: Any, array: Any, offset: Any) -> Any:
    def instruction(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.gep(builder.bitcast(data, cgutils.voidptr_t), [arguments[1]])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        read_keep_data = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *read_keep_data]
        )
        return context.get_dummy_value()

    return numba.void(array, numba.int64), instruction


# The place of the lowest set bit of a 64-bit number.
lowest_bit = cast(Any, _count_trailing_zeros)

# Starts to fetch the memory that lies so many bytes into an array, and goes on without waiting.
prefetch = cast(Any, _prefetch)


@kernel
def bits_if(condition: Any) -> int:
    """All 64 bits if a condition holds, or else none."""
    return -signed(condition)


@kernel
def in_grid(grid: NDArray[Any], place: Any) -> Any:
    return grid.flat[np.uint64(place)]


@kernel
def row_at(table: Rows, rows: Indices, place: int) -> Row:
    """`table[rows[place]]`, in a loop over `rows`. A later row is fetched meanwhile."""
    later = np.int64(rows[np.uint64(min(place + _ROWS_AHEAD, len(rows) - 1))]) * table.itemsize
    prefetch(table, later)
    prefetch(table, later + min(table.itemsize - 1, 64))
    return table[np.uint64(rows[np.uint64(place)])]
