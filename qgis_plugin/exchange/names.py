"""Keeping the user's fields and the library's apart."""

from __future__ import annotations

from typing import Collection, Sequence


def out_of_the_way(names: Sequence[str], reserved: Collection[str]) -> list[str]:
    """The names, with _input after those that are reserved. Files do not tell case apart."""
    used = {name.lower() for name in reserved}
    taken = used | {name.lower() for name in names}
    free = []
    for name in names:
        if name.lower() in used:
            name += "_input"
            while name.lower() in taken:
                name += "_"
        used.add(name.lower())
        taken.add(name.lower())
        free.append(name)
    return free
