"""What set-up needs of QGIS's network settings."""

from __future__ import annotations

from typing import Callable, Mapping, NamedTuple
from urllib.parse import urlsplit

from .progress import Step

CHECK_THE_CONNECTION = (
    "Check your connection, and the proxy in Settings > Options > Network, and run set-up again."
)


class Connection(NamedTuple):
    fetch: Callable[[str, Step], bytes]  # what is at a URL
    pip_variables: Callable[[str], Mapping[str, str]]  # for reaching the index at a URL


def host_of(url: str) -> str:
    """For the log, which must not show a password that a mirror's URL holds."""
    return urlsplit(url).hostname or url
