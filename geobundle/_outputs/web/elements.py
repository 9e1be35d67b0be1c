"""The folium elements that carry a flow map, with Leaflet and every script inside the page."""

import html
import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

import folium
from branca.element import Element, MacroElement
from folium.map import Layer

_SCRIPTS = (
    "geometry",
    "canvas",
    "lanes",
    "direction",
    "places",
    "labels",
    "controls",
    "series",
    "scene",
)
_LAYERS_ICON = (
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='none' stroke='#7d8492' "
    "stroke-width='2' stroke-linejoin='round'><path d='M12 3 2 9l10 6 10-6zM2 15l10 6 10-6'/></svg>"
)
_MARKER_ICON = (
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 25 41'><path fill='#2f7fc6' "
    "d='M12.5 41 2 19a12.5 12.5 0 1 1 21 0z'/><circle cx='12.5' cy='12' r='5' fill='#fff'/></svg>"
)


class Verbatim(Element):
    """Text that goes into the page as it is. Folium would run it through Jinja a second time."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class Scene(MacroElement):
    """The data and the script that draws it."""

    def __init__(self, payload: dict[str, Any]) -> None:
        super().__init__()
        self._name = "Geobundle"
        text = json.dumps(payload, separators=(",", ":"), allow_nan=False)
        self.json = text.replace("<", "\\u003c")  # so that no value can end the script

    def render(self, **kwargs: Any) -> Any:
        figure: Any = self.get_root()
        parent: Any = self._parent
        for name, text in _head().items():  # the first two replace folium's links to Leaflet
            figure.header.add_child(Verbatim(text), name=name)
        script = f"var {self.get_name()} = geobundleScene({parent.get_name()}, {self.json});"
        figure.script.add_child(Verbatim(script), name=self.get_name())


class SceneLayer(Layer):
    """One of a scene's canvases, as a layer that folium's layer control can switch."""

    def __init__(self, scene: Scene, part: str, name: str) -> None:
        super().__init__(name=name, overlay=True)
        self._name = "GeobundleLayer"
        self.source = f"{scene.get_name()}.layers.{part}"

    def render(self, **kwargs: Any) -> Any:
        figure: Any = self.get_root()
        parent: Any = self._parent
        script = f"var {self.get_name()} = {self.source}.addTo({parent.get_name()});"
        figure.script.add_child(Verbatim(script), name=self.get_name())


class OfflineMap(folium.Map):
    """A map that links to no script or style, until something is added that may need them."""

    def render(self, **kwargs: Any) -> Any:
        children = list(self._children.values())
        links = self.default_js, self.default_css
        own = (Scene, SceneLayer, folium.TileLayer, folium.LayerControl)
        if all(isinstance(child, own) for child in children):
            self.default_js, self.default_css = [], []
        # The layer control is added only now, so that it lists all that the user has added since.
        control = folium.LayerControl()
        control._id = self._id
        figure: Any = self.get_root()
        figure.script._children.pop(control.get_name(), None)
        if not any(isinstance(child, folium.LayerControl) for child in children):
            self.add_child(control)
        try:
            return super().render(**kwargs)
        finally:
            self.default_js, self.default_css = links
            self._children.pop(control.get_name(), None)


def inert(text: str) -> str:
    """Text that neither HTML nor Jinja will act on."""
    return html.escape(text).replace("{", "&#123;")


def page_text(page: folium.Map) -> str:
    """The whole page, the same on every run: folium's random names become numbers."""
    text = str(page.get_root().render())
    for number, element in enumerate(_family(page)):
        text = text.replace(f"_{element._id}", f"_{number}")
    return text


def _family(element: Element) -> Iterator[Element]:
    yield element
    for child in element._children.values():
        yield from _family(child)


def _read(*path: str) -> str:
    return files(__package__).joinpath(*path).read_text(encoding="utf-8")


def _image(svg: str) -> str:
    return f"data:image/svg+xml,{quote(svg)}"


@cache
def _head() -> dict[str, str]:
    licence = _read("vendor", "leaflet-LICENSE.txt")
    leaflet = _read("vendor", "leaflet.js").split("//# sourceMappingURL")[0]
    # Leaflet looks for its images beside its style sheet, which is no longer a file.
    style = re.sub(
        r"url\(images/(\w+)[^)]*\)",
        lambda found: f'url("{_image(_LAYERS_ICON)}")' if found[1] == "layers" else "none",
        _read("vendor", "leaflet.css"),
    )
    icon = {"iconUrl": _image(_MARKER_ICON), "iconRetinaUrl": "", "shadowUrl": ""}
    options = f"{{...L.Icon.Default.prototype.options, ...{json.dumps(icon)}}}"
    marker = f"L.Marker.mergeOptions({{icon: L.icon({options})}});"
    scripts = "\n".join(_read("assets", f"{name}.js") for name in _SCRIPTS)
    module = f'"use strict";\n{scripts}\nreturn (map, data) => new Scene(map, data);'
    return {
        "leaflet": f"<script>/*\n{licence}*/\n{leaflet}\n{marker}</script>",
        "leaflet_css": f"<style>{style}</style>",
        "geobundle_css": f"<style>{_read('assets', 'page.css')}</style>",
        "geobundle": f"<script>var geobundleScene = (() => {{\n{module}\n}})();</script>",
    }
