import textwrap
from pathlib import Path

import click

from aibonav.cli.logs import log_argument, open_log


@click.command("info")
@log_argument
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
def command(path: Path, as_json: bool) -> None:
    """Say how a run went, and what its log holds."""
    import json

    from aibonav.reports.run import account, facts

    log = open_log(path)
    if as_json:
        click.echo(json.dumps(facts.figures(log), indent=2))
        return
    told = account.tell(log)
    _paragraph("", told.summary)
    for finding in told.findings:
        _paragraph("\n* ", finding.what)
        for line in filter(None, [*finding.evidence, finding.advice]):
            _paragraph("  ", line)
    click.echo()
    for label, value in facts.lines(log).items():
        _paragraph(f"{label:<12}", value)


def _paragraph(lead: str, text: str) -> None:
    indent = " " * len(lead.lstrip("\n"))
    lines = textwrap.wrap(text, 100 - len(indent), break_on_hyphens=False)
    click.echo(lead + f"\n{indent}".join(lines))
