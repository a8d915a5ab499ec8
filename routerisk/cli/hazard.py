"""``routerisk hazard``."""

from pathlib import Path

import click

from routerisk.cli.common import finish, json_option, out_option


@click.command("hazard")
@click.argument("cargo")
@click.option(
    "--study",
    type=click.Path(path_type=Path),
    metavar="STUDY",
    help="Take cargoes, models and weather from this study.",
)
@click.option(
    "--wagons",
    type=int,
    default=1,
    help="Wagons of this cargo in the train. From 2, several can fail together.",
)
@click.option("--wind-speed", type=float, metavar="M/S", help="One wind, measured at 10 m.")
@click.option("--stability", metavar="A-F", help="Its Pasquill class.")
@json_option
@out_option
def command(
    cargo: str,
    study: Path | None,
    wagons: int,
    wind_speed: float | None,
    stability: str | None,
    as_json: bool,
    out: Path | None,
) -> None:
    """Outcomes and distances for one wagon; needs no map.

    CARGO is a name such as propane, or a UN number such as 1978. Without a wind, distances are
    for a usual day (class D, 5 m/s) and a still night (F, 1.5 m/s). --out adds plots.
    """
    from routerisk.api.hazard import hazard

    result = hazard(
        cargo, study=study, wagons=wagons, wind_speed_ms=wind_speed, stability=stability
    )
    finish(result, as_json=as_json, out=out)
