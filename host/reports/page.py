"""Self-contained HTML pages. Templates extend page.html, and every value in them is escaped."""

import base64
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from aibonav.outputs import write_output
from aibonav.reports.figures.files import rendered


def png_url(figure: Figure, dpi: int = 110) -> str:
    """Return a figure as a `data:` address for an <img>."""
    return "data:image/png;base64," + base64.b64encode(rendered(figure, "png", dpi)).decode()


def write_page(path: Path, template: Path, title: str, **values: Any) -> None:
    loader = FileSystemLoader([template.parent, Path(__file__).parent])
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    pages.filters["png_url"] = png_url
    write_output(path, pages.get_template(template.name).render(title=title, **values))
