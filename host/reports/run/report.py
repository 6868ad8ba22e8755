"""A run as one HTML page: first what happened in words, then the evidence."""

from pathlib import Path

from matplotlib.figure import Figure

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.records import printable
from aibonav.formats.logs.wording import clock
from aibonav.reports.page import write_page
from aibonav.reports.run import account, facts, plots
from aibonav.reports.run.home_plan import find_plan

_ROWS_LISTED = 5000
_BEFORE_S, _AFTER_S = 55, 5


def _close_ups(log: Log) -> list[tuple[timeline.Episode, Figure]]:
    """The minute of the first and of the last failure, in a run too long to show it."""
    failures = [episode for episode in timeline.episodes(log) if episode.failed]
    if log.duration_s < 4 * (_BEFORE_S + _AFTER_S):
        return []
    return [
        (each, plots.timeline_figure(log, max(each.to_s - _BEFORE_S, 0), each.to_s + _AFTER_S))
        for each in failures[:1] + failures[1:][-1:]
    ]


def write_report(log: Log, path: Path, map_source: Path | None = None) -> None:
    plan, plan_note = find_plan(log, map_source)
    write_page(
        path,
        Path(__file__).with_name("report.html"),
        f"Run {printable(log.path.name)}",
        account=account.tell(log),
        warnings=[printable(text.removeprefix(f"{log.path}: ")) for text in log.warnings],
        facts=facts.lines(log),
        path_figure=plots.path_figure(log, plan),
        plan_note=printable(plan_note),
        timeline_figure=plots.timeline_figure(log, 0, log.duration_s),
        close_ups=_close_ups(log),
        episodes=timeline.episodes(log),
        moments=timeline.moments(log),
        settings=log.settings,
        rows_listed=_ROWS_LISTED,
        severities=timeline.SEVERITIES,
        clock=clock,
        where=timeline.where,
    )
