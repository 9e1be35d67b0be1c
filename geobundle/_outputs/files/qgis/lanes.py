"""A lane as a QGIS line symbol: its trace, casing, stroke and arrowhead.

Sizes are expressions, and what has the paper's colour is locked, so that the symbol can be given
any colour and remain a lane.
"""

from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

from geobundle._outputs.design.design import Design
from geobundle._outputs.design.legend import SWATCH
from geobundle._outputs.design.marks import CASED, CHEVRONS, HEAD, UNDER_HEAD, WIDEST_CASING
from geobundle._outputs.design.sizes import BARB, CHEVRON_WIDTH, HEAD_LENGTH, MOST_OF_LANE, SPARSE
from geobundle._outputs.design.strokes import BORDER
from geobundle._outputs.design.widths import trace_style
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import DRAWN_LINE, Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.units import Units

# QGIS draws in passes. Thin lanes' barbs lie beneath all lanes, and show only where there is room.
_TRACES, _BARBS, _LANES = 0, 1, 2


class LaneSymbols:
    def __init__(self, design: Design, manifest: Manifest, units: Units) -> None:
        self._drawn_line = manifest.later_links.get(DRAWN_LINE)
        self._design, self._units, self._paper = design, units, design.theme.paper
        width, point = units.width, units.point
        self._headed = "@geometry_part_num = @geometry_part_count"
        if len(design.rows) > SPARSE:
            self._headed += f" AND {width} >= {CASED} * {point}"
        full = f"{HEAD_LENGTH[0]} * {point} + {HEAD_LENGTH[1]} * {width}"
        self._head = f"min({full}, {MOST_OF_LANE} * {units.length})"

    def __call__(self, name: str, colour: str, level: int, shown: str) -> Element:
        """A higher ``level`` is drawn on top. ``shown`` is an expression."""
        if self._drawn_line is None:
            return qml.symbol("line", name, *self._layers(name, colour, level), shown=shown)
        line = f"coalesce(geom_from_wkt({quoted(self._drawn_line)}), $geometry)"
        layers = self._layers(f"@{name}@0", colour, level)
        lane = qml.generated(f"@{name}@0", line, "line", *layers, level=level, shown=shown)
        return qml.symbol("line", name, lane)

    def _layers(self, name: str, colour: str, level: int) -> list[Element]:
        units, report, own = self._units, self._design.flow_map.report, _LANES + level
        width, point = units.width, units.point
        trace, strength = trace_style(len(self._design.rows))
        half_gap = f"{width} * {(report.gap_ratio or 0) / 2!r}"
        if report.gap_ratio is None:
            half_gap = units.of(report.separation / 2)
        pale = f"color_mix_rgb('{self._paper}', @value, {strength:.3g})"
        traced = {
            "enabled": f"{width} < {trace:.3g} * {point}",
            "outlineWidth": f"if({width} >= 0, {trace:.3g}, NULL)",
            "outlineColor": f"if({width} >= 0, {pale}, NULL)",
        }
        cased = {
            "enabled": f"coalesce({width} >= {CASED} * {point}, false)",
            "outlineWidth": f"{width} + 2 * min({half_gap}, {WIDEST_CASING} * {point})",
            "outlineColor": f"if({width} >= 0, '{self._paper}', NULL)",  # and none in a legend
        }
        layers = [
            # A legend has no feature, so it shows the trace as a swatch, in full colour.
            self._stroke(colour, _TRACES, traced, line_width=SWATCH, line_width_unit="Point"),
            self._stroke(f"{self._paper}00", own, cased, locked=True),
        ]
        if self._design.arrows:
            barbed = f"{width} + 2 * ({BARB[0]} * {point} + {BARB[1]} * {width})"
            layers.append(self._arrowhead(f"@{name}@2", colour, barbed, _BARBS))
            plain = f"{width} >= {HEAD.narrowest_tapered} * {point}"  # it lies over its neighbours
            across, casing = f"if({plain}, {barbed}, {width})", f"if({plain}, 'solid', 'no')"
            layers.append(self._arrowhead(f"@{name}@3", colour, across, own, casing))
        # After the head, whose casing would otherwise cross the neck.
        layers.append(self._stroke(colour, own, {"enabled": f"{width} > 0", "outlineWidth": width}))
        if self._design.arrows and units.name != "MapUnit":
            layers.append(self._chevrons(f"@{name}@5", own))
        return layers

    def _stroke(
        self, colour: str, level: int, by_feature: dict[str, str], **options: Any
    ) -> Element:
        if self._design.arrows:
            neck = f"max({self._head} - {UNDER_HEAD + BORDER / 2:.3g} * {self._units.point}, 0)"
            by_feature["trimEnd"] = f"if({self._headed}, {neck}, 0)"
        return qml.symbol_layer(
            "SimpleLine",
            level=level,
            line_color=qml.rgba(colour),
            trim_distance_end_unit=self._units.name,
            capstyle="flat",
            joinstyle="round",
            by_feature=by_feature,
            **{"line_width": 0, "line_width_unit": self._units.name, **options},
        )

    def _arrowhead(
        self, name: str, colour: str, across: str, level: int, casing: str = "'no'"
    ) -> Element:
        triangle = qml.symbol_layer(
            "EllipseMarker",
            symbol_name="triangle",
            color=qml.rgba(colour),
            outline_color=qml.rgba(self._paper),
            outline_style="no",
            outline_width=BORDER,
            outline_width_unit="Point",
            angle=90,
            vertical_anchor_point=0,  # its tip
            symbol_width=0,
            symbol_height=0,
            symbol_width_unit=self._units.name,
            symbol_height_unit=self._units.name,
            by_feature={"width": across, "height": self._head, "outlineStyle": casing},
        )
        return _markers(name, triangle, level, self._headed, placement="lastvertex")

    def _chevrons(self, name: str, level: int) -> Element:
        """For a wide lane whose head is out of view."""
        width, point = self._units.width, self._units.point
        reach = f"{CHEVRONS.reach[0]} * {point} + {CHEVRONS.reach[1]} * {width}"
        chevron = qml.symbol_layer(
            "SimpleMarker",
            name="filled_arrowhead",
            color=qml.rgba(self._paper),
            outline_style="no",
            size=0,
            size_unit=self._units.name,
            by_feature={"size": f"min(2 * ({reach}), {CHEVRONS.most_reach} * {width})"},
        )
        end = "transform(end_point($geometry), @layer_crs, @map_crs)"
        shown = f"if({width} > {CHEVRON_WIDTH} * {point}, disjoint({end}, @map_extent), false)"
        place = {"placement": "interval", "interval": CHEVRONS.spacing[0], "interval_unit": "Point"}
        return _markers(name, chevron, level, shown, locked=True, **place)


def _markers(name: str, marker: Element, level: int, shown: str, **options: Any) -> Element:
    symbol = qml.symbol("marker", name, marker)
    return qml.symbol_layer(
        "MarkerLine",
        symbol,
        level=level,
        rotate=1,
        by_feature={"enabled": f"coalesce({shown}, false)"},
        **options,
    )
