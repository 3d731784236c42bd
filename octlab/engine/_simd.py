"""A few vector instructions for writing Numba intrinsics.

They emit LLVM's portable vector types, so the code is right on any CPU. Only the tile sizes
depend on the machine.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding, ir
from numba import config
from numba.core import cgutils

_DOUBLE = ir.DoubleType()
_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)


def has_wide_registers() -> bool:
    """Whether Numba compiles for AVX-512, with its 32 registers of 8 doubles."""
    features = getattr(config, "CPU_FEATURES", None)
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:
            return False
    return "+avx512f" in features


class Index:
    """An LLVM integer that supports +, −, * and //, so that offsets read like Python."""

    def __init__(self, builder: ir.IRBuilder, value: Any) -> None:
        self.builder = builder
        self.value = _integer(value)

    def __add__(self, other: Any) -> "Index":
        return Index(self.builder, self.builder.add(self.value, _integer(other)))

    def __sub__(self, other: Any) -> "Index":
        return Index(self.builder, self.builder.sub(self.value, _integer(other)))

    def __mul__(self, other: Any) -> "Index":
        return Index(self.builder, self.builder.mul(self.value, _integer(other)))

    def __floordiv__(self, other: Any) -> "Index":
        return Index(self.builder, self.builder.udiv(self.value, _integer(other)))


def _integer(value: Any) -> ir.Value:
    if isinstance(value, Index):
        return value.value
    return _INT64(value) if isinstance(value, int) else value


class Emitter:
    """Writes the body of one intrinsic.

    `arguments` holds a data pointer for each array or pointer and an `Index` for each integer.
    """

    def __init__(self, context: Any, builder: ir.IRBuilder, kinds: Any, values: Any) -> None:
        self.builder = builder
        self.arguments: list[Any] = []
        for kind, value in zip(kinds, values, strict=True):
            if hasattr(kind, "ndim"):
                self.arguments.append(context.make_array(kind)(context, builder, value).data)
            else:
                self.arguments.append(Index(builder, value) if value.type == _INT64 else value)

    @contextmanager
    def loop(self, start: Any, stop: Any, step: int = 1) -> Iterator[Index]:
        """It is not unrolled: the loops are short, and their remainders would cost more."""
        bounds = _integer(start), _integer(stop), _integer(step)
        with cgutils.for_range_slice(self.builder, *bounds, _INT64) as (index, _):
            yield Index(self.builder, index)
            last_block = self.builder.block
        module = self.builder.module
        # LLVM wants a loop's options in a node that begins with itself.
        options = ir.MDValue(module, [], name=str(len(module.metadata)))
        options.operands = options, module.add_metadata(["llvm.loop.unroll.disable"])
        last_block.terminator.set_metadata("llvm.loop", options)

    def if_equal(self, a: Index, b: Index) -> Any:
        return self.builder.if_then(self.builder.icmp_signed("==", a.value, b.value))

    def prefetch(self, pointer: ir.Value, offset: Index) -> None:
        """Ask for a cache line. The address need not be valid."""
        address = self.builder.gep(pointer, [offset.value])
        address = self.builder.bitcast(address, ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(self.builder.module, kind, "llvm.prefetch.p0")
        for_reading, second_level, data = _INT32(0), _INT32(2), _INT32(1)
        self.builder.call(hint, [address, for_reading, second_level, data])

    def reals(self, pointer: ir.Value) -> ir.Value:
        """Complex numbers, seen as their parts."""
        return self.builder.bitcast(pointer, _DOUBLE.as_pointer())

    def integer(self, pointer: ir.Value, offset: Index) -> Index:
        return Index(self.builder, self.scalar(pointer, offset))

    def scalar(self, pointer: ir.Value, offset: Index) -> ir.Value:
        return self.builder.load(self.builder.gep(pointer, [offset.value]))

    def load(self, pointer: ir.Value, offset: Index, lanes: int) -> ir.Value:
        return self.builder.load(self._address(pointer, offset, lanes), align=8)

    def store(self, vector: ir.Value, pointer: ir.Value, offset: Index) -> None:
        self.builder.store(vector, self._address(pointer, offset, vector.type.count), align=8)

    def splat(self, scalar: ir.Value, lanes: int) -> ir.Value:
        empty = ir.VectorType(_DOUBLE, lanes)(ir.Undefined)
        first = self.builder.insert_element(empty, scalar, _INT32(0))
        return self.shuffle(first, empty, [0] * lanes)

    def shuffle(self, a: ir.Value, b: ir.Value, lanes: list[int]) -> ir.Value:
        return self.builder.shuffle_vector(a, b, ir.VectorType(_INT32, len(lanes))(lanes))

    def widened(self, four: ir.Value, lanes: int) -> ir.Value:
        """Four lanes, repeated."""
        return self.shuffle(four, four, [lane % 4 for lane in range(lanes)])

    def folded(self, vector: ir.Value, lanes: int) -> ir.Value:
        """Its halves added up, until so many lanes are left."""
        while (half := vector.type.count // 2) >= lanes:
            low, high = (self.shuffle(vector, vector, [*range(at, at + half)]) for at in (0, half))
            vector = self.builder.fadd(low, high)
        return vector

    def accumulator(self, lanes: int) -> ir.Value:
        """A vector variable set to zero. LLVM keeps it in a register."""
        kind = ir.VectorType(_DOUBLE, lanes)
        variable = cgutils.alloca_once(self.builder, kind)
        self.builder.store(kind(None), variable)
        return variable

    def add_product(self, variable: ir.Value, a: ir.Value, b: ir.Value, sign: int = 1) -> None:
        """variable += sign·a·b, fused where the CPU can."""
        product = self.builder.fmul(a, b, flags=["contract"])
        combine = self.builder.fadd if sign > 0 else self.builder.fsub
        total = combine(self.builder.load(variable, align=8), product, flags=["contract"])
        self.builder.store(total, variable, align=8)

    def add_complex_product(self, variables: Any, a: Any, b: Any, sign: int = 1) -> None:
        """The same for pairs of real and imaginary parts. With sign −1, `a` is conjugated."""
        self.add_product(variables[0], a[0], b[0])
        self.add_product(variables[1], a[0], b[1])
        self.add_product(variables[0], a[1], b[1], -sign)
        self.add_product(variables[1], a[1], b[0], sign)

    def add_to(self, pointer: ir.Value, offset: Index, a: ir.Value, b: ir.Value) -> None:
        """Add a·b to the vector in memory."""
        self.add_product(self._address(pointer, offset, a.type.count), a, b)

    def _address(self, pointer: ir.Value, offset: Index, lanes: int) -> ir.Value:
        address = self.builder.gep(pointer, [offset.value])
        return self.builder.bitcast(address, ir.VectorType(_DOUBLE, lanes).as_pointer())
