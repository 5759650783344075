"""The commands that make their own data: simulate and study."""

from __future__ import annotations

import faulthandler
import sys
from contextlib import nullcontext
from pathlib import Path

import click

from ljk_core.cli.options import parse_value
from ljk_core.cli.shell import chatter_to_stderr, json_flag, print_json
from ljk_core.numerics.model.arfima import Arfima
from ljk_core.numerics.model.simulation import batches
from ljk_core.runtime.progress import counting, showing
from ljk_core.runtime.writing import whole_file


@click.command()
@click.option("-n", "--n", "n", type=int, required=True, help="The length of the series.")
@click.option("-d", "--d", "d", type=float, default=0.0, help="The memory parameter.")
@click.option("--ar", default="()", metavar="LIST", help="AR coefficients, such as 0.5,-0.2.")
@click.option("--ma", default="()", metavar="LIST", help="MA coefficients.")
@click.option("--sigma2", type=float, default=1.0, help="The innovation variance.")
@click.option("--mean", type=float, default=0.0, help="The mean.")
@click.option("--seed", type=int, help="The same seed gives the same series.")
@click.option("--out", default="-", metavar="FILE", help="By default, standard output.")
def simulate(
    n: int, d: float, ar: str, ma: str, sigma2: float, mean: float, seed: int | None, out: str
) -> None:
    """Write an exact Gaussian ARFIMA series as CSV.

    (1 - ar1 B - ...)(1 - B)^d (y - mean) = (1 + ma1 B + ...) e
    """
    series = Arfima(d, parse_value(ar), parse_value(ma), sigma2, mean).simulate(n, seed=seed)
    with (
        nullcontext(out) if out == "-" else whole_file(out) as path,
        click.open_file(path, "w") as file,
    ):
        file.write("value\n")
        with counting("Writing", n) as advance, showing(False) if file.isatty() else nullcontext():
            for part in batches(n, 1):
                file.write("".join(f"{value!r}\n" for value in series[part].tolist()))
                advance(part.stop - part.start)
        file.flush()


@click.command()
@click.argument("spec")
@click.option("--out", required=True, type=Path, metavar="DIR", help="The folder for results.")
@click.option("--jobs", type=int, help="Local processes. By default, one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead.")
@click.option(
    "--wait", type=float, metavar="SECONDS", help="How long a scheduler may lack workers (30)."
)
@click.option("--replications", type=int, help="Override the spec's count.")
@json_flag
def study(
    spec: str,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    wait: float | None,
    replications: int | None,
    as_json: bool,
) -> None:
    """Run a Monte Carlo study, or resume it.

    SPEC is a TOML file, or the name of a bundled spec such as paper-known.
    """
    from ljk_core.studies.reports import terminal_report
    from ljk_core.studies.run import WAIT_SECONDS, conduct

    # A plugin that crashes this very process is then at least named in a traceback.
    if sys.__stderr__ and not faulthandler.is_enabled():
        faulthandler.enable(sys.__stderr__)
    with chatter_to_stderr():
        summary = conduct(
            spec,
            out,
            jobs=jobs,
            scheduler=scheduler,
            replications=replications,
            progress=True,
            wait=WAIT_SECONDS if wait is None else wait,
        )
    if as_json:
        print_json(summary.rows)
    else:
        click.echo(terminal_report(summary))
    click.echo(f"Tables and the plot are in {out}.", err=True)
