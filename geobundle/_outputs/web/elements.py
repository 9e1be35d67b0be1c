"""The folium elements that carry a flow map, with Leaflet and every script inside the page."""

import base64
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
from folium.template import Template

from geobundle._outputs.web.rules import rules_script

_SCRIPTS = (
    *("unpacking", "geometry", "canvas", "strokes", "bends", "lanes", "hairlines", "spread"),
    *("direction", "drawing", "dashes", "spotlight", "ground", "places", "labels", "partners"),
    *("levels", "series", "framing", "wording", "widgets", "search", "tooltip", "chosen"),
    *("controls", "legend", "picture", "embedding", "fragment", "pointer", "scene"),
)
_LAYERS_ICON = (
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='none' stroke='#7d8492' "
    "stroke-width='2' stroke-linejoin='round'><path d='M12 3 2 9l10 6 10-6zM2 15l10 6 10-6'/></svg>"
)
_MARKER_ICON = (
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 25 41'><path fill='#2f7fc6' "
    "d='M12.5 41 2 19a12.5 12.5 0 1 1 21 0z'/><circle cx='12.5' cy='12' r='5' fill='#fff'/></svg>"
)
# All that folium's keep_in_front() asks of jQuery, which replaces this wherever it is loaded.
_READY = "window.$ ??= () => ({ready: (task) => setTimeout(task)});"
# Hosts such as streamlit-folium do not render an element, but call this macro.
_SCRIPT_MACRO = "{% macro script(this, kwargs) %}{{ this.script() }}{% endmacro %}"


class Verbatim(Element):
    """Text that goes into the page as it is. Folium would run it through Jinja a second time."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class PageElement(MacroElement):
    """The data and the script that draws it."""

    _template = Template(_SCRIPT_MACRO)

    def __init__(self, payload: dict[str, Any]) -> None:
        super().__init__()
        self._name = "Geobundle"
        text = json.dumps(payload, separators=(",", ":"), allow_nan=False)
        # So that no value can end the script, or look like a template to a host.
        self.json = re.sub(r"\{(?=[{%#])", r"\\u007b", text.replace("<", "\\u003c"))

    def script(self) -> str:
        return f"{_module()}\n{self._call()}"

    def _call(self) -> str:
        parent: Any = self._parent
        in_front = getattr(parent, "objects_to_stay_in_front", [])
        behind = json.dumps(any(not isinstance(one, SceneLayer) for one in in_front))
        data = f"{{staysBehind: {behind}, ...{self.json}}}"
        return f"var {self.get_name()} = geobundleScene({parent.get_name()}, {data});"

    def render(self, **kwargs: Any) -> Any:
        figure: Any = self.get_root()
        for name, text in _head().items():  # the first two replace folium's links to Leaflet
            figure.header.add_child(Verbatim(text), name=name)
        figure.script.add_child(Verbatim(self._call()), name=self.get_name())


class SceneLayer(Layer):
    """One of a scene's canvases, as a layer that folium's layer control can switch."""

    _template = Template(_SCRIPT_MACRO)

    def __init__(self, scene: PageElement, part: str, name: str) -> None:
        super().__init__(name=name, overlay=True)
        self._name = "GeobundleLayer"
        self.scene, self.part = scene, part

    def script(self) -> str:
        return f"var {self.get_name()} = {self.scene.get_name()}.layers.{self.part};"


class BaseTiles(folium.TileLayer):
    """Tiles that are asked for only as their provider allows, and never show a refusal."""

    _template = Template(
        "{% macro script(this, kwargs) %}var {{ this.get_name() }} = {{ this.maker() }}"
        "({{ this.tiles|tojson }}, {{ this.options|tojavascript }});{% endmacro %}"
    )

    def maker(self) -> str:
        return f"({_script('tiles')})"


class _LastLayerControl(folium.LayerControl):
    """The one that a map has unless the user adds their own."""


class OfflineMap(folium.Map):
    """A map that links to no script or style, until something is added that may need them."""

    def render(self, **kwargs: Any) -> Any:
        figure: Any = self.get_root()
        # The layer control is added anew, so that it lists all that the user has added since.
        for name, child in list(self._children.items()):
            if isinstance(child, _LastLayerControl):
                del self._children[name]
                figure.script._children.pop(child.get_name(), None)
        children = list(self._children.values())
        if not any(isinstance(child, folium.LayerControl) for child in children):
            self.add_child(_LastLayerControl())
        own = (PageElement, SceneLayer, folium.TileLayer, folium.LayerControl)
        is_plain = all(isinstance(child, own) for child in children)
        # A host that lays out its own page loads these links, and runs no script of the head.
        self.default_js = _links(self.default_js, folium.Map.default_js, is_plain)
        self.default_css = _links(self.default_css, folium.Map.default_css, is_plain)
        self.default_js.insert(0, ("leaflet", _data_link(_leaflet())))
        return super().render(**kwargs)


def _links(
    links: list[tuple[str, str]], usual: list[tuple[str, str]], is_plain: bool
) -> list[tuple[str, str]]:
    """The user's own links, after folium's usual ones unless the map is plain."""
    chosen = dict([] if is_plain else usual) | dict(link for link in links if link not in usual)
    return [(name, url) for name, url in chosen.items() if name not in ("leaflet", "leaflet_css")]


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


def _script(name: str) -> str:
    return _stripped(re.sub(r"(?m)(^|\s)//.*", "", _read("assets", f"{name}.js")))


def _stripped(code: str) -> str:
    """Without indentation, empty lines and block comments."""
    lines = (line.strip() for line in re.sub(r"(?s)/\*.*?\*/", "", code).splitlines())
    return "".join(f"{line}\n" for line in lines if line)


def _image(svg: str) -> str:
    return f"data:image/svg+xml,{quote(svg)}"


def _data_link(script: str) -> str:
    return f"data:text/javascript;charset=utf-8;base64,{base64.b64encode(script.encode()).decode()}"


@cache
def _leaflet() -> str:
    licence = _read("vendor", "leaflet-LICENSE.txt")
    leaflet = _read("vendor", "leaflet.js").split("//# sourceMappingURL")[0]
    icon = {"iconUrl": _image(_MARKER_ICON), "iconRetinaUrl": "", "shadowUrl": ""}
    options = f"{{...L.Icon.Default.prototype.options, ...{json.dumps(icon)}}}"
    marker = f"L.Marker.mergeOptions({{icon: L.icon({options})}});"
    return f"/*\n{licence}*/\n{leaflet}\n{marker}\n{_READY}"


@cache
def _module() -> str:
    scripts = rules_script() + "".join(map(_script, _SCRIPTS))
    body = f'"use strict";\n{scripts}\nreturn (map, data) => new Scene(map, data);'
    return f"var geobundleScene = (() => {{\n{body}\n}})();"


@cache
def _head() -> dict[str, str]:
    # Leaflet looks for its images beside its style sheet, which is not a file here.
    style = re.sub(
        r"url\(images/(\w+)[^)]*\)",
        lambda found: f'url("{_image(_LAYERS_ICON)}")' if found[1] == "layers" else "none",
        _read("vendor", "leaflet.css"),
    )
    return {
        "leaflet": f"<script>{_leaflet()}</script>",
        "leaflet_css": f"<style>{_stripped(style)}</style>",
        "geobundle_css": f"<style>{_stripped(_read('assets', 'page.css'))}</style>",
        "geobundle": f"<script>{_module()}</script>",
    }
