"""From the risk of one or two plans to everything else that a study asks for."""

from collections.abc import Sequence
from dataclasses import replace

from routerisk.output.findings import Findings, Gain
from routerisk.risk.results import Risk
from routerisk.sites import Sites, detour, in_money


def complete(risks: Sequence[Risk], sites: Sites) -> tuple[list[Findings], Gain]:
    """Add the sites' details, money and uncertainty. With two plans, the first is as given."""
    plans = [
        replace(
            risk,
            warnings=(*risk.warnings, *sites.warnings),
            assumptions=(*risk.assumptions, *sites.assumptions),
        )
        for risk in risks
    ]
    found = [Findings(risk, sites, in_money(risk, sites)) for risk in plans]
    gain = Gain()
    if spec := plans[0].scene.study.uncertainty:
        from routerisk.uncertainty import sample

        spreads, comparison = sample(plans, sites, spec)
        found = [replace(each, uncertainty=one) for each, one in zip(found, spreads, strict=True)]
        gain = Gain(comparison=comparison)
    if len(found) == 2 and found[0].money and found[1].money:
        gain = replace(gain, detour=detour(found[0].money, found[1].money, *plans))
    return found, gain
