"""``routerisk demo``."""

from pathlib import Path

import click

from routerisk.cli.common import finish, json_option, out_option


@click.command("demo")
@out_option
@json_option
def command(out: Path | None, as_json: bool) -> None:
    """Optimise the bundled example, offline.

    With --out, its maps and report are written there, beside its study for you to edit.
    """
    from routerisk.cli.warm_up import warming_up

    with warming_up():
        from routerisk.api.demo import demo

        finish(demo(out), as_json=as_json, out=None)
    if out:
        hint = f"Open {out / 'report.html'}. The study to edit is {out / 'study.toml'}."
    else:
        hint = "For maps, a report and the study to edit, add: --out demo"
    click.echo(hint, err=True)
