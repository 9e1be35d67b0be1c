import os
import warnings

import matplotlib
import pytest

import geobundle
from tests.outputs import scenes
from tests.outputs.web.browser import MapPage, find_chromium, launch_chromium

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def towns():
    return scenes.towns()


@pytest.fixture(scope="session")
def flights(sample):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", geobundle.GeobundleWarning)
        return geobundle.bundle(sample.flows, sample.nodes, weight="count")


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the web map's tests need chromium on PATH")
    with launch_chromium() as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    """Opens a folium map or a written page. The test fails if the page throws."""
    pages = []

    def open_page(source, **options):
        if hasattr(source, "save"):
            source.save(tmp_path / f"{len(pages)}.html")
            source = tmp_path / f"{len(pages)}.html"
        pages.append(MapPage(browser, source, **options))
        return pages[-1]

    yield open_page
    for page in pages:
        page.close()
    assert [error for page in pages for error in page.errors] == []
