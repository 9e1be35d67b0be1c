"""The manual as a site. Its source is the whole checkout, so that links work as they do there."""

import re
import subprocess
import sys
from pathlib import Path

from geobundle import __version__

project, release = "geobundle", __version__
root_doc = "README"
include_patterns = ["*.md", "data/README.md", "docs/*.md", "docs/*.rst"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_typehints = "none"  # the docstrings give the types
autodoc_member_order = "bysource"
napoleon_use_ivar = True
html_theme = "furo"
html_show_copyright = html_copy_source = False

COMMANDS = ("route", "draw", "lines", "aggregate")


def contents(readme):
    """The pages of the README's table, in its order, and the generated reference."""
    pages = re.findall(r"^\| \[.*?\]\((\S+)\.md\)", readme, re.MULTILINE)
    pages.insert(pages.index("docs/api") + 1, "docs/reference")
    return "\n".join(["```{toctree}", ":hidden:", *pages, "data/README", "```"])


def flags(_):
    def usage(command):
        arguments = [sys.executable, "-m", "geobundle", command, "--help"]
        return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout

    return "\n".join(f"## {command}\n\n```text\n{usage(command)}```" for command in COMMANDS)


def web_maps(gallery):
    """The pages that the gallery's code writes, which `make docs` puts beside it."""
    frame = '<iframe src="{0}" title="{0}" loading="lazy" width="100%" height="560"></iframe>'
    return "\n\n".join(map(frame.format, re.findall(r'"(gallery-\w+\.html)"', gallery)))


ADDITIONS = {"README": contents, "docs/command": flags, "docs/gallery": web_maps}


def add_to_page(app, name, source):
    if name in ADDITIONS:
        source[0] += f"\n\n{ADDITIONS[name](source[0])}\n"


def add_index(app, error):
    if error is None:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app):
    app.connect("source-read", add_to_page)
    app.connect("build-finished", add_index)
