"""`caveviz check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caveviz_server.cli.common import SetOption, StudyArgument, note, open_study, say, say_facts

if TYPE_CHECKING:
    from caveviz import Study


def check(
    study: StudyArgument,
    draw: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Audit this table of drawpoint, period and tonnes."),
    ] = None,
    settings: SetOption = None,
) -> None:
    """Validate and summarise a study, or audit a schedule made elsewhere."""
    import caveviz
    from caveviz_models.explain.checks import quick_checks
    from caveviz_server.cli.report import report_run

    opened = open_study(study, settings)
    problem = opened.problem
    say_facts(_facts(opened))
    for warning in opened.warnings:
        note(f"Warning: {warning}")
    if draw:
        say()
        report_run(caveviz.audit(opened, draw))
    elif reasons := quick_checks(problem):
        raise caveviz.NoScheduleError(*reasons)
    else:
        say("The inputs are valid, and the quick checks find no conflict between the limits.")


def _facts(study: "Study") -> dict[str, str]:
    from caveviz_models.words import counted, money, tonnage

    mine, layout = study.mine, study.layout
    reserves = layout.reserves
    drawn, total = reserves.tonnes > 0, reserves.tonnes.sum()
    below = int((mine.bottom < reserves.height[mine.owner]).sum())
    heights = reserves.height[drawn]
    facts = {
        "Study": study.name,
        "Drawpoints": f"{len(mine):,}, of which {drawn.sum():,} have a reserve",
        "Slices": f"{len(mine.top):,}, of which {below:,} lie below the height of draw",
        "Tunnels": f"{len(mine.tunnel_names):,}",
        "Height of draw": f"{heights.min():.4g} to {heights.max():.4g} m",
        "Reserve": f"{tonnage(total)} ({total:,.1f} t)",
        "Value": f"{money(reserves.value.sum())} before discounting",
        "Grades": ", ".join(f"{e} {m.sum() / total:.4g}" for e, m in reserves.metal.items())
        or "none",
        "Adjacency": ", ".join(f"{part.adjacency:.4g} m" for part in layout.parts),
        "Phases": f"{layout.phase.max()}",
    }
    if layout.clustered:
        facts["Clusters"] = f"{layout.cluster.max()}"
    return facts | {"Horizon": counted(study.scenario.schedule.periods, "period")}
