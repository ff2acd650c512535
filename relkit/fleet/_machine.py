"""Sets of locomotives as the bits of a word, in instructions that plain numba does not offer."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORD = 64


@intrinsic
def matches(typing: Any, values: Any, first: Any, wanted: Any) -> Any:
    """The word whose bit i says whether ``values[first + i] == wanted``.

    `values` is a contiguous int32 array with at least `WORD` items from `first` on.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        int32 = ir.IntType(32)
        vector = ir.VectorType(int32, WORD)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        start = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        zeros = ir.Constant(vector, None)
        single = builder.insert_element(zeros, builder.trunc(arguments[2], int32), int32(0))
        repeated = builder.shuffle_vector(single, zeros, zeros)
        equal = builder.icmp_signed("==", builder.load(start, align=4), repeated)
        return builder.bitcast(equal, ir.IntType(WORD))

    return types.int64(values, types.int64, types.int64), build


@intrinsic
def lowest(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), build
