"""A run as one HTML page: first what happened in words, then the evidence."""

from pathlib import Path

from aibonav.logs import account, facts, plots, story
from aibonav.logs.reader import Log
from aibonav.logs.records import printable
from aibonav.logs.wording import clock
from aibonav.reports.page import write_page

_ROWS_LISTED = 5000


def write_report(log: Log, path: Path) -> None:
    write_page(
        path,
        Path(__file__).with_name("report.html"),
        f"Run {printable(log.path.name)}",
        account=account.tell(log),
        warnings=[printable(text.removeprefix(f"{log.path}: ")) for text in log.warnings],
        facts=facts.lines(log),
        path_figure=plots.path_figure(log),
        timeline_figure=plots.timeline_figure(log),
        episodes=story.episodes(log),
        moments=story.moments(log),
        settings=log.settings,
        rows_listed=_ROWS_LISTED,
        severities=story.SEVERITIES,
        clock=clock,
        where=story.where,
    )
