"""Options and printing that the commands share."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

import click

study_argument = click.argument("study", type=click.Path(path_type=Path))
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of the summary."
)
out_option = click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write the files here."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Count people on this Dask scheduler's workers."
)


class Result(Protocol):
    """What every verb returns."""

    @property
    def warnings(self) -> Sequence[str]:
        """What the user should know before trusting the figures."""

    def to_dict(self) -> dict[str, Any]:
        """The figures as ``--json`` prints them."""

    def summary(self) -> str:
        """The figures as a few lines of text."""

    def save(self, out: Path) -> Iterable[Path]:
        """Write the files, all or none, and return their paths."""


def finish(result: Result, *, as_json: bool, out: Path | None) -> None:
    """Write the files if asked, then print the warnings and the answer."""
    written = list(result.save(out)) if out else []
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)
    if as_json:
        click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        click.echo(result.summary())
    if written:
        click.echo(f"Wrote {', '.join(path.name for path in written)} to {out}", err=True)
