"""The types that each kernel is called with, so that all can be compiled before any is called.

``make signatures`` writes the list. A kernel that is not on it is compiled at its first call.
"""

import json
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

import numpy as np
from numba import from_dtype, types
from numba.np.numpy_support import as_dtype

LIST = Path(__file__).with_name("signatures.txt")


def listed() -> list[str]:
    return LIST.read_text(encoding="utf-8").splitlines()


def as_line(kernel: Any, arguments: tuple[types.Type, ...]) -> str:
    return json.dumps([_name(kernel.py_func), *map(_described, arguments)])


def from_line(line: str) -> tuple[Any, tuple[types.Type, ...]]:
    name, *arguments = json.loads(line)
    return resolve_name(name), tuple(map(_parsed, arguments))


def _name(value: Any) -> str:
    return f"{value.__module__}:{value.__qualname__}"


def _described(kind: types.Type) -> Any:
    if isinstance(kind, types.BaseTuple):
        return [_name(getattr(kind, "instance_class", tuple)), *map(_described, cast(Any, kind))]
    if isinstance(kind, types.Array):
        if isinstance(kind.dtype, types.Record):
            record = as_dtype(kind.dtype)
            fields = [(name, str(record[name])) for name in record.names or ()]
            return {"fields": fields, "axes": kind.ndim}
        flags = " readonly" * (not kind.mutable) + " unaligned" * (not kind.aligned)
        return f"{kind.dtype} {kind.ndim} {kind.layout}{flags}"
    return str(kind)


def _parsed(described: Any) -> types.Type:
    if isinstance(described, dict):
        record = np.dtype([*map(tuple, described["fields"])], align=True)
        return types.Array(from_dtype(record), described["axes"], "C")
    if isinstance(described, list):
        name, *items = described
        return types.BaseTuple.from_types([*map(_parsed, items)], resolve_name(name))
    name, *array = described.split()
    scalar = types.boolean if name == "bool" else getattr(types, name)
    if not array:
        return scalar
    dimensions, layout, *flags = array
    return types.Array(scalar, int(dimensions), layout, readonly="readonly" in flags)
