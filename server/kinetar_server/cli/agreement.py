"""`kinetar agreement`."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar_server.cli.options import Json
from kinetar_server.cli.output import print_notes, print_table

if TYPE_CHECKING:
    from kinetar.agreement.analysis import Agreement


def agreement(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="RATINGS",
            help="CSV or a workbook: recording,rater,medium,score, or a column for each rater.",
        ),
    ],
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also write the report, with its plots.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Say how well raters, media and the machine agree."""
    from kinetar.agreement.analysis import analyse
    from kinetar.agreement.reading import read_ratings
    from kinetar.agreement.report import document
    from kinetar.exports import write_file

    if report and report.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter("The name must end in .html.", param_hint="--report")
    try:
        found = analyse(read_ratings(table))
    except InputError as error:
        raise InputError(f"{table}: {error}") from None
    if report:
        write_file(report, [document(found, f"Agreement in {table.name}").encode()])
    if as_json:
        print(json.dumps(asdict(found), allow_nan=False))
        return
    for title, headings, rows in _tables(found):
        print_table(title, headings, rows)
    print_notes(found.notes)


def _tables(found: "Agreement") -> Iterable[tuple[str, Sequence[str], list[list[object]]]]:
    from kinetar.agreement import formatting as say

    yield (
        f"Means over pairs, with 95 % intervals. Recordings: {found.recordings}",
        ["Comparison", "Pairs", *say.METRIC_LABELS.values()],
        [
            [say.comparison(each), each.pairs, *map(say.estimate, each.figures.values())]
            for each in found.comparisons
        ],
    )
    yield (
        "Pairs",
        ["A", "B", "n", *say.METRIC_LABELS.values()],
        [
            [
                pair.a,
                pair.b,
                pair.n,
                *(say.number(getattr(pair, name)) for name in say.METRIC_LABELS),
            ]
            for pair in found.pairs
        ],
    )
    yield (
        "Bias of the avatar",
        ["Group", "n", "Avatar", "Video", "Avatar less video"],
        [
            [
                *(each.group or "All recordings", each.n),
                *map(say.number, (each.mean_avatar, each.mean_video)),
                say.estimate(each.avatar_minus_video, signed=True),
            ]
            for each in found.bias
        ],
    )
    yield (
        "Intraclass correlation",
        ["Medium", "n", "ICC(2,1)", "ICC(2,k)", "ICC(3,1)"],
        [
            [each.medium, each.n, *map(say.estimate, (each.icc_2_1, each.icc_2_k, each.icc_3_1))]
            for each in found.icc
        ],
    )
    yield (
        "Rank tests",
        ["Between", "In", "Test", "n", "p"],
        [
            [each.between, each.within, say.METHODS[each.method], each.n, say.p_value(each.p)]
            for each in found.tests
        ],
    )
