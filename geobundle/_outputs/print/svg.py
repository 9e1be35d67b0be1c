"""Matplotlib's SVG, made ready for a drawing program: named layers, unique ids and its typeface."""

import base64
import copy
import io
import re
from collections import Counter
from xml.etree import ElementTree  # nosec B405 # reads only what matplotlib has just written

from fontTools import subset
from fontTools.ttLib import TTFont

from geobundle._outputs.print.lettering import FAMILY, WEIGHTS, font_file

_NAMESPACES = {
    "xmlns": "http://www.w3.org/2000/svg",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
    "xmlns:inkscape": "http://www.inkscape.org/namespaces/inkscape",
}
_FINER_THAN_PRINT = re.compile(r"(\.\d\d)\d+")  # a hundredth of a point
_LAYER_OF = {
    "label": "labels",
    "leaders": "labels",
    "value": "values",
    "town": "towns",
    "caption": "captions",
    "node-marks": "nodes",
    "width-key": "legend",
    "sea": "land",
}


def for_editing(content: bytes) -> bytes:
    root = ElementTree.fromstring(content)  # nosec B314
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {re.sub("{.*xlink}", "xlink:", k): v for k, v in element.items()}
        if element.tag == "path":
            element.set("d", " ".join(_FINER_THAN_PRINT.sub(r"\1", element.get("d", "")).split()))
    for part in root.findall("metadata"):
        root.remove(part)
    for group in list(root.iter("g")):
        _letter_the_halo(group)
    _lift_layers(root)
    _number_ids(root)
    _embed_typeface(root)
    root.attrib |= _NAMESPACES
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def _letter_the_halo(label: ElementTree.Element) -> None:
    """As stroked text, it still fits when the typeface is changed."""
    halo = label.find("g[@id='halo']")
    if halo is None or (outline := halo.find(".//path[@style]")) is None:
        return
    stroke = "; ".join(re.findall(r"stroke[\w-]*: [^;]+", outline.get("style", "")))
    halo[:] = map(copy.deepcopy, label.iter("text"))
    halo.set("aria-hidden", "true")
    for text in halo:
        text.set("style", f"{text.get('style')}; fill: none; {stroke}")


def _lift_layers(root: ElementTree.Element) -> None:
    """Each run of like parts becomes a group at the top, which is what programs call a layer."""
    figure = root.find("g")
    if figure is None:
        return
    root.remove(figure)
    parts = [part for child in figure for part in (child if child.get("id") == "map" else [child])]
    last, layer = None, root
    for part in filter(len, parts):
        name = part.get("id", "other")
        name = "paper" if last is None else _LAYER_OF.get(name, re.sub(r"_\d+$", "", name).lower())
        if name != last:
            named = {"id": name, "inkscape:label": name, "inkscape:groupmode": "layer"}
            last, layer = name, ElementTree.SubElement(root, "g", named)
        layer.append(part)


def _number_ids(root: ElementTree.Element) -> None:
    seen: Counter[str] = Counter()
    for group in root.iter("g"):
        if name := group.get("id"):
            seen[name] += 1
            group.set("id", name if seen[name] == 1 else f"{name}.{seen[name]}")


def _embed_typeface(root: ElementTree.Element) -> None:
    """Browsers use it. Drawing programs want it installed, and fall back on another."""
    texts = [text for text in root.iter("text") if FAMILY in text.get("style", "")]
    for text in texts:
        style = text.get("style", "")
        text.set("style", style.replace(f"'{FAMILY}'", f"'{FAMILY}', 'Source Sans 3', sans-serif"))
    letters, faces = "".join(text.text or "" for text in texts), []
    for bold, weight in enumerate(WEIGHTS if texts else ()):
        options = subset.Options(hinting=False, layout_features=["kern"], drop_tables=["DSIG"])
        font, cutter = (
            TTFont(font_file(bool(bold)), recalcTimestamp=False),
            subset.Subsetter(options),
        )
        cutter.populate(text=letters)
        cutter.subset(font)
        font.save(file := io.BytesIO())
        source = f"url(data:font/ttf;base64,{base64.b64encode(file.getvalue()).decode()})"
        faces.append(f"@font-face{{font-family:'{FAMILY}';font-weight:{weight};src:{source}}}")
    if (style_sheet := root.find("defs/style")) is not None:
        style_sheet.text = "".join([style_sheet.text or "", *faces])
