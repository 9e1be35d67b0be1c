"""A digest of all that a kernel's machine code depends on."""

import hashlib
import json
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted


def digest(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


@cache
def fingerprint(compiled: Any) -> str:
    """Covers the helpers, constants and named tuples that it uses, in whatever module."""
    versions = sys.implementation.cache_tag, numba.__version__
    return digest(*versions, *_parts(compiled, set()))


def _parts(value: Any, seen: set[Any]) -> Iterator[object]:
    if is_jitted(value):
        function = value.py_func
        yield function.__module__, function.__qualname__
        if value not in seen:
            seen.add(value)
            yield json.dumps(value.targetoptions, sort_keys=True, default=sorted)
            yield from _parts(function.__defaults__, seen)
            yield from _code_parts(function.__code__, function.__globals__, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield from _parts(type(value), seen)
        for item in value:
            yield from _parts(item, seen)
    elif callable(value):
        yield value.__name__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())
    else:
        yield value.__name__ if isinstance(value, ModuleType) else repr(value)


def _code_parts(code: CodeType, scope: dict[str, Any], seen: set[Any]) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames
    for constant in code.co_consts:
        is_code = isinstance(constant, CodeType)
        yield from _code_parts(constant, scope, seen) if is_code else _parts(constant, seen)
    scopes = [scope]
    for names in scopes:  # grows by our own modules, for `module.helper(...)`
        for value in (names[name] for name in code.co_names if name in names):
            yield from _parts(value, seen)
            is_ours = isinstance(value, ModuleType) and value.__name__.startswith("geobundle")
            if is_ours and not any(vars(value) is known for known in scopes):
                scopes.append(vars(value))
