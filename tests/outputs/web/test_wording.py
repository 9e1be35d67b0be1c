"""``quantity`` and ``wording`` reach every word of the page."""

import re

from geobundle._outputs.design.phrases import PHRASES
from tests.outputs import scenes
from tests.outputs.web.looking import record_text

_ALL_TEXT = """() => [...document.querySelectorAll("title, .gb-map *")].flatMap((one) => [
  ...[...one.childNodes].map((child) => child.data ?? ""),
  ...["title", "placeholder", "aria-label"].map((name) => one.getAttribute(name) ?? ""),
]).join(" ")"""


def translated(text):
    """Every phrase becomes this text, with its fields."""
    phrases = {
        key: " ".join([text, *re.findall(r"\{\w+\}", phrase)]) for key, phrase in PHRASES.items()
    }
    return phrases | {"thousand": "", "thousands_separator": ".", "decimal_mark": ","}


def test_no_word_of_ours_is_left(show):
    result = scenes.years("net")
    web_map = result.explore(quantity="ξ", wording=translated("ω"), symbols="net")
    page, seen = show(web_map), ""
    for fragment in ("place=west", "place=west&place=east&least=30", "side=in&place=east&map=2011"):
        seen += page.page.evaluate(_ALL_TEXT)
        page.page.evaluate(f"location.hash = '{fragment}'; new Promise(requestAnimationFrame)")
        page.page.locator(".gb-search input").fill("?")
        page.point_at(*scenes.midpoint(result, 0))
    seen += page.page.evaluate(_ALL_TEXT) + " ".join(record_text(page))
    theirs = {"west", "east", "north", "year", "Year", "Natural", "Earth", "Leaflet"}
    assert set(re.findall("[A-Za-z]+", seen)) <= theirs and "ξ" in page.text(".gb-slider")


def test_phrases_stay_text(towns, show):
    text = " ".join(scenes.AWKWARD_TEXT)
    page = show(towns.explore(quantity=text, wording=translated(text)), fragment="place=a")
    assert page.page.title() == page.text(".gb-sides button") == text
    assert page.page.locator(".leaflet-control-layers label").first.text_content().strip() == text
    assert page.page.evaluate("window.hacked") is None
