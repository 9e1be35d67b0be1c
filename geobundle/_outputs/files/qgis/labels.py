"""QGIS labelling: the nodes' names, and the weights of the largest flows."""

from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import numpy as np

from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import choose_labels, drawn_rows, node_traffic
from geobundle._outputs.design.frame import span_of_most
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.sizes import BOLD_FROM, label_sizes
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import label_column
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.units import ground_of

_THEME = THEMES["light"]
_LABELS_AT_FIRST, _LETTERS_AT_FIRST = 120, 700
_SCREEN_POINTS = 700
_TYPE_SCALE = 0.85  # a system's font is larger than the pictures'
_MOST_OBSTACLES = 400  # lanes that names keep off
_TOTAL = '("total_in" + "total_out")'


def node_labelling(flow_map: FlowMap, manifest: Manifest, look: Look) -> Element | None:
    """Names beside the nodes that have room. On a crowded map, more appear as it is enlarged."""
    if (labels := choose_labels(flow_map, look.labels)) is None or labels.most == 0:
        return None
    stored = {f.label: quoted(f.stored) for f in manifest.fields["nodes"] if not f.is_index}
    text = '"id"'
    if isinstance(look.labels, str):
        text = stored.get(look.labels, text)
    elif (column := label_column(flow_map)) in stored:
        text = f'coalesce({stored[column]}, "id")'

    traffic = node_traffic(flow_map)
    sizes, totals = label_sizes(traffic), np.sort(traffic)
    ranks = [(size, float(traffic[sizes == size].min())) for size in np.unique(sizes)[::-1]]
    cases = " ".join(
        f"WHEN {_TOTAL} >= {low!r} THEN {size * _TYPE_SCALE:.3g}" for size, low in ranks
    )
    bold = min((low for size, low in ranks if size >= BOLD_FROM), default=None)
    rules = {
        "Priority": f"3 + 7 * sqrt({_TOTAL} / {float(totals.max(initial=0)) or 1.0!r})",
        "Size": f"CASE {cases} ELSE 7 END" if ranks else "7",
        "Bold": "false" if bold is None else f"{_TOTAL} >= {bold!r}",
        "Show": f"{_TOTAL} > 0",
    }
    letters = sum(map(len, labels.texts)) / max(len(totals), 1)
    at_first = labels.most or min(_LABELS_AT_FIRST, round(_LETTERS_AT_FIRST / max(letters, 1)))
    if len(totals) > at_first:
        zoom, least = "1" if labels.most else _zoom(flow_map), float(totals[-at_first])
        rules["Show"] += f" AND ({zoom} > 8 OR {_TOTAL} * max({zoom}, 1) ^ 2 >= {least!r})"
    # Level text (4), inside the footprint if it fits and else beside it (3).
    place = {"placement": 4, "polygonPlacementFlags": 3, "dist": 0.5, "distUnits": "MM"}
    return qml.element("labeling", _settings(text, place, rules), type="simple")


def flow_labelling(flow_map: FlowMap, weight: str | None, look: Look) -> Element:
    """Lanes keep names off themselves. Their values are there to tick, if not asked for."""
    rows, rules = drawn_rows(flow_map), []
    if len(rows):
        wide = float(flow_map.flows["width"].iloc[rows[-_MOST_OBSTACLES:]].min())
        settings = _settings("''", {"placement": 2}, {}, drawn=False)
        obstacles = {"description": "names keep off lanes", "filter": f'"width" >= {wide!r}'}
        rules.append(qml.element("rule", settings, key="obstacles", **obstacles))
    if weight is not None and flow_map.weights is not None and len(rows):
        count = look.value_count or Look(values=True).value_count
        least, field = float(flow_map.weights[rows[-count:]].min()), quoted(weight)
        text = (
            f"format_number({field}, if({field} = round({field}) OR {field} >= 1000, 0, 2), 'en')"
        )
        # Along the line (2), and on it (1).
        settings = _settings(text, {"placement": 2, "placementFlags": 1}, {"Bold": "true"})
        values = {"description": "values of the largest flows", "filter": f"{field} >= {least!r}"}
        active = int(bool(look.value_count))
        rules.append(qml.element("rule", settings, key="values", active=active, **values))
    return qml.element("labeling", qml.element("rules", *rules, key="root"), type="rule-based")


def _settings(
    text: str, placement: dict[str, Any], by_feature: dict[str, str], *, drawn: bool = True
) -> Element:
    halo = qml.element(
        "text-buffer",
        bufferDraw=1,
        bufferSize=0.5,
        bufferSizeUnits="MM",
        bufferColor=qml.rgba(_THEME.paper),
        bufferOpacity=0.9,
    )
    style = qml.element(
        "text-style",
        halo,
        fieldName=text,
        isExpression=1,
        fontSize=7,
        fontWeight=-1,  # the font's own: Qt 5 and Qt 6 count weights on different scales
        fontSizeUnit="Point",
        textColor=qml.rgba(_THEME.text),
        textOpacity=1,
    )
    return qml.element(
        "settings",
        style,
        qml.element("placement", fitInPolygonOnly=0, priority=9, **placement),
        # A light obstacle (1 is the default) moves a label, and does not forbid it.
        qml.element(
            "rendering", drawLabels=int(drawn), obstacle=1, obstacleFactor=1 if drawn else 0.3
        ),
        qml.data_defined("dd_properties", by_feature),
    )


def _zoom(flow_map: FlowMap) -> str:
    """An expression that is about 1 when most nodes are in view, and grows on zooming in."""
    ground = ground_of(flow_map)
    span = span_of_most(to_plane(flow_map.nodes.geometry, flow_map.report.crs).to_numpy())
    return f"({span * ground.per_unit / _SCREEN_POINTS!r} / {ground.point})"
