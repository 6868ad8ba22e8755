"""The manual's links lead somewhere, and its tables name what the product has."""

import re
import runpy

import click
import pytest

import aibonav
from aibonav.cli.main import program
from support.manual import PAGES, without_blocks
from support.places import CHECKOUT

DOCS = CHECKOUT / "docs"


def anchors(page):
    titles = re.findall(r"^#+ (.*)", without_blocks(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def commands(group):
    for name in group.list_commands(None):
        member = group.get_command(None, name)
        if isinstance(member, click.Group):
            yield from (f"{name} {inner}" for inner in commands(member))
        else:
            yield name


@pytest.mark.parametrize("page", [*PAGES, CHECKOUT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_and_named_sources_exist(page):
    text = without_blocks(page)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    for path in re.findall(r"\b(?:native|robot|host|tests|toolchain)/[\w/.]*\w", text):
        assert (CHECKOUT / path).exists(), path


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/(\w+\.md)", (CHECKOUT / "README.md").read_text())
    assert set(listed) == {page.name for page in DOCS.glob("*.md")}


def test_every_command_and_public_name_is_listed():
    listed = re.findall(r"`([\w ]+)`", without_blocks(DOCS / "commands.md"))
    assert {*commands(program()), *aibonav.__all__} <= set(listed)


def test_the_page_of_parameters_is_up_to_date():
    page = runpy.run_path(CHECKOUT / "tests/docs/parameter_page.py")["page"]()
    assert (DOCS / "parameters.md").read_text() == page
