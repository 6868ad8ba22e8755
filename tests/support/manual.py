"""The manual's pages, and the examples in them."""

import re

from support.places import CHECKOUT

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page):
    """The language and the text of each example."""
    return _BLOCK.findall(page.read_text())


def without_blocks(page):
    return _BLOCK.sub("", page.read_text())
