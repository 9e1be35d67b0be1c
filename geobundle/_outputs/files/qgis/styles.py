"""How each layer of the GeoPackage looks in QGIS: the design that pictures have, as styles."""

import json
from typing import NamedTuple
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import geopandas

from geobundle._outputs.design import gis
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.sheet import lay_out
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import page, qml
from geobundle._outputs.files.qgis.classes import colour_classes
from geobundle._outputs.files.qgis.ground import background, ground_renderers
from geobundle._outputs.files.qgis.labels import flow_labelling, ground_labelling, node_labelling
from geobundle._outputs.files.qgis.lanes import LaneSymbols
from geobundle._outputs.files.qgis.nodes import key_renderer, node_renderer
from geobundle._outputs.files.qgis.renderers import flow_renderer
from geobundle._outputs.files.qgis.units import Units, units_of


class Styling(NamedTuple):
    """What the user asks of the style."""

    look: Look = Look()
    colours: ColourChoice = ColourChoice()


def qgis_styles(
    design: Design, manifest: Manifest
) -> tuple[dict[str, str], geopandas.GeoDataFrame]:
    """A QML document for each kind of layer, and the layer of sea and land to draw them on."""
    design = page.without_a_tear(design)
    sheet = lay_out(design)
    units = units_of(design.flow_map, sheet.corners)
    names, keys = gis.place_names(design, sheet), gis.key_steps(design, sheet)
    classes = colour_classes(design, manifest)
    described = page.describe_page(design, sheet, classes.attribute)
    described["keys"] = qml.document(key_renderer(design, units, keys))
    renderers = ground_renderers(design) | {
        "flows": flow_renderer(design, manifest, classes, LaneSymbols(design, manifest, units)),
        "nodes": node_renderer(design, manifest, units, keys),
        "bundles": qml.single_symbol(_corridor(design, units)),
    }
    if "lanes" in manifest.fields:
        renderers["lanes"] = flow_renderer(design, manifest, classes, _filled)
    labelling = {
        "flows": flow_labelling(design, manifest),
        "nodes": node_labelling(design, sheet, names, manifest, units),
        "background": ground_labelling(design, names, units),
    }
    styles = {}
    for role, renderer in renderers.items():
        about = {page.ROLE: role} | ({page.PAGE: json.dumps(described)} if role == "flows" else {})
        styles[role] = qml.document(renderer, labelling.get(role), about)
    return styles, background(design, sheet, names)


def _corridor(design: Design, units: Units) -> Element:
    layer = qml.symbol_layer(
        "SimpleLine",
        line_color=qml.rgba(design.theme.faint_text, gis.CORRIDOR_OPACITY),
        line_width=0,
        line_width_unit=units.name,
        capstyle="flat",
        joinstyle="round",
        by_feature={"outlineWidth": units.width},
    )
    return qml.symbol("line", "0", layer)


def _filled(name: str, colour: str, level: int, shown: str) -> Element:
    return qml.symbol("fill", name, qml.fill(qml.rgba(colour), level=level, enabled=shown))
