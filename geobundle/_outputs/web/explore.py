"""A flow map on a folium map."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import folium
from folium.map import Layer

from geobundle._base.errors import InputError
from geobundle._earth.crs import is_on_earth
from geobundle._model.level import Level
from geobundle._outputs.atomic import replacing
from geobundle._outputs.design.design import Design
from geobundle._outputs.web.elements import (
    BaseTiles,
    OfflineMap,
    PageElement,
    SceneLayer,
    Verbatim,
    inert,
    page_text,
)
from geobundle._outputs.web.payload import build_payload


def explore(
    design: Design,
    *,
    m: folium.Map | None,
    tooltip: Any,
    tiles: Any,
    attr: str | None,
    levels: Callable[[], Iterable[Level]] = list,
) -> folium.Map:
    """``levels`` routes the grouped maps, and is called only if the page can use them."""
    crs = "EPSG3857" if is_on_earth(design.flow_map.nodes.crs) else "Simple"
    if m is not None and not isinstance(m, folium.Map):
        raise InputError(f"m must be a folium.Map, not {type(m).__name__}")
    if m is not None and m.crs != crs:
        raise InputError(f"these flows need a folium.Map with crs={crs!r}, but m has {m.crs!r}")
    payload = build_payload(design, tooltip, levels, owns_map=m is None)
    if m is None:
        m = _new_map(crs, design, tiles, attr)
    scene = PageElement(payload)
    m.add_child(scene)
    taken = {child.layer_name for child in m._children.values() if isinstance(child, Layer)}
    for part in ("backdrop", "flows", "nodes") if design.backdrops else ("flows", "nodes"):
        title = _layer_name(design, part)
        names = (title, *(f"{title} {n}" for n in range(2, len(taken) + 3)))
        m.add_child(SceneLayer(scene, part, next(name for name in names if name not in taken)))
    return m


def _layer_name(design: Design, part: str) -> str:
    """Leaflet writes it into its control as HTML."""
    return inert(design.wording.say(f"layer_{part}"))


def _new_map(crs: str, design: Design, tiles: Any, attr: str | None) -> folium.Map:
    on_earth = crs != "Simple"
    page = OfflineMap(tiles=None, crs=crs, zoom_control="topright", zoom_snap=0.05)
    figure: Any = page.get_root()
    title = design.look.title or design.wording.say("page_title")
    figure.header.add_child(Verbatim(f"<title>{inert(title)}</title>"))
    if isinstance(tiles, folium.TileLayer):
        if type(tiles) is folium.TileLayer:
            tiles.__class__ = BaseTiles  # the same object, which the user may go on to use
        page.add_child(tiles)
    elif tiles and on_earth:
        # The street map is turned grey, or dark, so that it does not compete with the flows.
        muted = "gb-muted" if tiles == "OpenStreetMap" else None
        try:
            layer = BaseTiles(tiles, attr=attr, name=_layer_name(design, "tiles"), class_name=muted)
        except ValueError as error:
            raise InputError(f"tiles {tiles!r}: {error}") from error
        layer.overlay = True  # so that it can be switched off
        layer.options["max_zoom"] = 30
        page.add_child(layer)
    return page


def save_page(page: folium.Map, path: Path, *, overwrite: bool) -> None:
    text = page_text(page)
    with replacing(path, overwrite=overwrite) as draft:
        draft.write_text(text, encoding="utf-8", errors="xmlcharrefreplace")
