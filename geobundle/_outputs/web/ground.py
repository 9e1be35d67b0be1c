"""What lies beneath a page's flows: the built-in land and towns, and the backdrop."""

from typing import Any

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import explode, polygons_of
from geobundle._earth.coastlines import land_polygons
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.towns import towns_in
from geobundle._outputs.web import screen
from geobundle._outputs.web.screen import WORLD

# All in pixels at zoom 0.
_COARSE = WORLD / 2500
_FINEST = WORLD / 100_000  # about as true as the land itself is
_LEAST_WINDOW = WORLD / 60
_LAND_ERROR = WORLD / 50_000

_MOST_FINE_VERTICES = 70_000


def pack_land(design: Design, box: list[float]) -> dict[str, Any]:
    """The world in outline, and in detail within a window round the box."""
    land = shapely.transform(land_polygons().to_numpy(), screen.mercator)
    low, high = np.reshape(box, (2, 2))
    margin = max(0.15 * (high - low).max(), _LEAST_WINDOW)
    window = np.concatenate([low - margin, high + margin])
    parts = []
    if window[2] - window[0] >= WORLD:
        window = np.array([0, -WORLD, WORLD, 2 * WORLD])
    else:
        parts.append({"isFine": False, "shapes": _generalised(land, _COARSE)})
    # The cut lies outside the window, where the page does not draw it.
    wider = window + margin / 10 * np.array([-1, -1, 1, 1])
    turns = np.arange(window[0] // WORLD, np.ceil(window[2] / WORLD)) * WORLD
    pieces = [shapely.clip_by_rect(land, *(wider - (turn, 0, turn, 0))) for turn in turns]
    near = polygons_of(np.concatenate(pieces))
    step = max(_FINEST, (high - low).max() / 20_000)
    while shapely.get_num_coordinates(_simplified(near, step)).sum() > _MOST_FINE_VERTICES:
        step *= 1.6
    return {
        "window": window.tolist(),
        "error": max(step, _LAND_ERROR),
        "fill": "abroad" if any(one.frames for one in design.backdrops) else "land",
        "parts": [*parts, {"isFine": True, "shapes": _generalised(near, step)}],
    }


def _simplified(polygons: np.ndarray, step: float) -> np.ndarray:
    large = polygons[shapely.area(polygons) > (3 * step) ** 2]
    return polygons_of(shapely.simplify(large, step, preserve_topology=False))


def _generalised(polygons: np.ndarray, step: float) -> dict[str, Any]:
    return screen.pack_shapes(_simplified(polygons, step), step)


def pack_towns(design: Design, footprints: np.ndarray) -> list[tuple[str, float, float]]:
    """``footprints`` are the nodes on the plane."""
    if not len(footprints):
        return []
    towns = towns_in(design, shapely.total_bounds(footprints).reshape(2, 2))
    points = shapely.points(np.reshape([town.xy for town in towns], (-1, 2)))
    on_plane = geopandas.GeoSeries(points, crs=design.flow_map.report.crs)
    xy = shapely.get_coordinates(screen.to_screen(on_plane, True, 1)) if towns else []
    return [(town.name, x, y) for town, (x, y) in zip(towns, xy, strict=True)]


def pack_backdrop(
    design: Design, on_earth: bool, step: float, metres: float
) -> list[dict[str, Any]]:
    layers = []
    for backdrop in design.backdrops:
        parts, _ = explode(screen.to_screen(backdrop.shapes, on_earth, metres))
        parts = shapely.simplify(parts, 2 * step)
        kind = shapely.get_dimensions(parts)
        layers += [
            {"shapes": screen.pack_shapes(parts[kind == n], step), "fill": backdrop.fill, "kind": n}
            for n in (2, 1, 0)
            if (kind == n).any()
        ]
    return layers
