"""A lane as a QGIS line symbol: its trace, casing, stroke and arrowhead."""

from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import drawn_rows, is_directed
from geobundle._outputs.design.sizes import BARB, HEAD_LENGTH, MOST_OF_LANE, SPARSE
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.widths import trace_style
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.units import ground_of

_PAPER = THEMES["light"].paper
# All in points.
_CASED = _HEADED = 0.8  # the width from which a lane has a casing, or a head on a crowded map
_WIDEST_CASING = 0.7
_CHEVRONS_FROM = 3.5
_UNDER_HEAD = 0.3
_PLAIN_HEAD, _HEAD_CASING = 2.5, 0.45  # the width from which a head lies over its neighbours

# QGIS draws in passes. Thin lanes' barbs lie beneath all lanes, and show only where there is room.
_TRACES, _BARBS, _LANES = 0, 1, 2


class LaneLook:
    def __init__(self, flow_map: FlowMap) -> None:
        self._report, self._ground = flow_map.report, ground_of(flow_map)
        self._count, self._directed = len(drawn_rows(flow_map)), is_directed(flow_map)
        width, point = self._ground.width, self._ground.point
        self._headed = "@geometry_part_num = @geometry_part_count"
        if self._count > SPARSE:
            self._headed += f" AND {width} >= {_HEADED} * {point}"
        full = f"{HEAD_LENGTH[0]} * {point} + {HEAD_LENGTH[1]} * {width}"
        self._head = f"min({full}, {MOST_OF_LANE} * {self._ground.length})"

    def symbol(self, name: str, colour: str, sample: float, level: int) -> Element:
        """``sample`` is its width in the legend. A higher ``level`` is drawn on top."""
        width, point, report = self._ground.width, self._ground.point, self._report
        own, sample = _LANES + level, sample * self._ground.per_unit
        trace, strength = trace_style(self._count)
        half_gap = f"{width} * {(report.gap_ratio or 0) / 2!r}"
        if report.gap_ratio is None:
            half_gap = repr(report.separation * self._ground.per_unit / 2)
        cased = f"{width} + 2 * min({half_gap}, {_WIDEST_CASING} * {point})"
        thin, wide = f"{width} < {trace:.3g} * {point}", f"{width} >= {_CASED} * {point}"
        pale = qml.blend(_PAPER, colour, strength)
        layers = [
            self._stroke(pale, _TRACES, trace, {"enabled": thin}, unit="Point"),
            self._stroke(_PAPER, own, sample, {"enabled": wide, "outlineWidth": cased}),
            self._stroke(colour, own, sample, {"enabled": f"{width} > 0", "outlineWidth": width}),
        ]
        if self._directed:
            barbed = f"{width} + 2 * ({BARB[0]} * {point} + {BARB[1]} * {width})"
            layers.append(self._arrowhead(f"@{name}@3", colour, barbed, _BARBS))
            plain = f"{width} >= {_PLAIN_HEAD} * {point}"
            across, casing = f"if({plain}, {barbed}, {width})", f"if({plain}, 'solid', 'no')"
            layers.append(self._arrowhead(f"@{name}@4", colour, across, own, casing))
            if self._ground.unit != "MapUnit":
                layers.append(self._chevrons(f"@{name}@5", own))
        return qml.symbol("line", name, *layers)

    def _stroke(
        self, colour: str, level: int, width: float, by_feature: dict[str, str], unit: str = ""
    ) -> Element:
        if self._directed:
            neck = f"max({self._head} - {_UNDER_HEAD} * {self._ground.point}, 0)"
            by_feature["trimEnd"] = f"if({self._headed}, {neck}, 0)"
        return qml.symbol_layer(
            "SimpleLine",
            level=level,
            line_color=qml.rgba(colour),
            line_width=width,
            line_width_unit=unit or self._ground.unit,
            trim_distance_end_unit=self._ground.unit,
            capstyle="flat",
            joinstyle="round",
            by_feature=by_feature,
        )

    def _arrowhead(
        self, name: str, colour: str, across: str, level: int, casing: str = "'no'"
    ) -> Element:
        unit = self._ground.unit
        triangle = qml.symbol_layer(
            "EllipseMarker",
            symbol_name="triangle",
            color=qml.rgba(colour),
            outline_color=qml.rgba(_PAPER),
            outline_width=_HEAD_CASING,
            outline_width_unit="Point",
            angle=90,
            vertical_anchor_point=0,  # its tip
            symbol_width=0,
            symbol_height=0,
            symbol_width_unit=unit,
            symbol_height_unit=unit,
            by_feature={"width": across, "height": self._head, "outlineStyle": casing},
        )
        return _markers(
            name, triangle, level, {"enabled": self._headed}, {"placement": "lastvertex"}
        )

    def _chevrons(self, name: str, level: int) -> Element:
        """For a wide lane whose head is out of view."""
        width, point = self._ground.width, self._ground.point
        chevron = qml.symbol_layer(
            "SimpleMarker",
            name="filled_arrowhead",
            color=qml.rgba(_PAPER, 220),
            outline_style="no",
            size=0,
            size_unit=self._ground.unit,
            by_feature={"size": f"0.7 * {width}"},
        )
        end = "transform(end_point($geometry), @layer_crs, @map_crs)"
        shown = f"if({width} > {_CHEVRONS_FROM} * {point}, disjoint({end}, @map_extent), false)"
        place = {"placement": "interval", "interval": 45, "interval_unit": "MM"}
        return _markers(name, chevron, level, {"enabled": shown}, place)


def _markers(
    name: str, marker: Element, level: int, by_feature: dict[str, str], place: dict[str, Any]
) -> Element:
    symbol = qml.symbol("marker", name, marker)
    return qml.symbol_layer(
        "MarkerLine", symbol, level=level, rotate=1, by_feature=by_feature, **place
    )
