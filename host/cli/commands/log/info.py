from pathlib import Path

import click

from aibonav.cli.logs import log_argument, open_log


@click.command("info")
@log_argument
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
def command(path: Path, as_json: bool) -> None:
    """Say how a run went, and what its log holds."""
    import json

    from aibonav.logs import account, facts

    log = open_log(path)
    if as_json:
        click.echo(json.dumps(facts.figures(log), indent=2))
        return
    told = account.tell(log)
    click.echo(click.wrap_text(told.summary, 100))
    for finding in told.findings:
        click.echo()
        click.echo(click.wrap_text(finding.what, 100, "* ", "  "))
        for line in filter(None, [*finding.evidence, finding.advice]):
            click.echo(click.wrap_text(line, 100, "  ", "  "))
    click.echo()
    for label, value in facts.lines(log).items():
        click.echo(click.wrap_text(value, 100, f"{label:<12}", " " * 12))
