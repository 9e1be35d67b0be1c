"""What the library's styles say about their map. Its other end is _outputs/files/qgis/page.py."""

from __future__ import annotations

import json
from typing import Any

MAP_NUMBER = "flow_map_number"  # a variable that picks the map of a series
INSET_SCALE = "flow_map_inset"  # a variable by which an inset's names keep their size
_GROUND = ("background", "land", "cost", "barriers", "network", "zones")
STACK = (*_GROUND, "bundles", "lanes", "flows", "nodes")  # from the bottom


def role_of(layer: Any) -> str | None:
    """Which of a flow map's layers this is, if any."""
    return layer and layer.customProperty("geobundle/role")


def page_of(layer: Any) -> dict[str, Any] | None:
    """The frame, the texts and the keys, if this is a layer of flows."""
    text = layer and layer.customProperty("geobundle/page")
    return json.loads(text) if text else None
