"""Results kept by their inputs' content, so that many formulas share one simulation.

The cache changes only speed. It is bounded in bytes, and what it hands out is read-only.
"""

import dataclasses
import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from xl_reserving.engine.core import context

T = TypeVar("T")

MOST_BYTES = 256 * 2**20
_OVERHEAD = 2048  # So that small results are bounded too.

_kept: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def remembered(inputs: object, compute: Callable[[], T]) -> T:
    """The result of `compute`, which must depend on nothing but `inputs`.

    Inputs and results are arrays, numbers, text and None, or tuples, lists, sets, dicts and
    dataclasses of them. Begin `inputs` with a name for the computation.
    """
    if not context.current().cached:
        return compute()
    key = content_key(inputs)
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key][0]
    result = compute()
    size = _OVERHEAD + _freeze(result)
    if size <= MOST_BYTES:
        with _lock:
            _kept[key] = result, size
            _make_room()
    return result


def _make_room() -> None:
    """Drop by size times age, so that a few large results cannot push out many small ones."""
    excess = sum(size for _, size in _kept.values()) - MOST_BYTES
    if excess > 0:
        costs = {key: age * _kept[key][1] for age, key in enumerate(reversed(_kept))}
        in_turn = sorted(costs, key=costs.__getitem__)
        while excess > 0:
            excess -= _kept.pop(in_turn.pop())[1]


def content_key(inputs: object) -> bytes:
    digest = hashlib.sha256()
    for leaf in _leaves(inputs):
        if isinstance(leaf, np.ndarray):
            digest.update(f"{leaf.dtype}{leaf.shape}".encode())
            digest.update(repr(leaf.tolist()).encode() if leaf.dtype == object else leaf.tobytes())
        elif leaf is None or isinstance(leaf, str | bytes | int | float | np.generic):
            digest.update(f"{leaf!r},".encode())
        else:
            raise TypeError(f"A {type(leaf).__name__} has no content to key the cache by.")
    return digest.digest()


def _freeze(result: object) -> int:
    """Make its arrays read-only, and give the bytes that they keep alive."""
    sizes = {}
    for leaf in _leaves(result):
        if isinstance(leaf, np.ndarray):
            leaf.flags.writeable = False
            owner = leaf.base if isinstance(leaf.base, np.ndarray) else leaf
            sizes[id(owner)] = owner.nbytes
    return sum(sizes.values())


def _leaves(value: object) -> Iterator[object]:
    parts: Any
    if dataclasses.is_dataclass(value):
        parts = [getattr(value, field.name) for field in dataclasses.fields(value)]
    elif isinstance(value, Mapping):
        parts = list(value.items())
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, tuple | list):
        parts = value
    else:
        yield value
        return
    yield f"{type(value).__name__} of {len(parts)}"
    for part in parts:
        yield from _leaves(part)
