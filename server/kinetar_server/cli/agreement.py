"""`kinetar agreement`, which computes agreement statistics from a table of ratings."""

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
            help="A CSV file or workbook, with the columns recording,rater,medium,score "
            "or with one column for each rater.",
        ),
    ],
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also write the report, with its plots.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Report the agreement between raters, between avatar and video, and with the machine."""
    from kinetar.agreement.analysis import analyse
    from kinetar.agreement.reading import read_ratings
    from kinetar.agreement.report import document
    from kinetar.exports import write_file

    if report and report.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter("The name must end in .html.", param_hint="--report")
    try:
        result = analyse(read_ratings(table))
    except InputError as error:
        raise InputError(f"{table}: {error}") from None
    if report:
        write_file(report, [document(result, f"Agreement in {table.name}").encode()])
    if as_json:
        print(json.dumps(asdict(result), allow_nan=False))
        return
    for title, headings, rows in _tables(result):
        print_table(title, headings, rows)
    print_notes(result.notes)


def _tables(result: "Agreement") -> Iterable[tuple[str, Sequence[str], list[list[object]]]]:
    """Yield the title, headings and rows of each table to print."""
    from kinetar.agreement import formatting

    yield (
        f"Means over pairs, with 95 % intervals. Recordings: {result.recordings}",
        ["Comparison", "Pairs", *formatting.METRIC_LABELS.values()],
        [
            [
                formatting.comparison(each),
                each.pairs,
                *map(formatting.estimate, each.figures.values()),
            ]
            for each in result.comparisons
        ],
    )
    yield (
        "Pairs",
        ["A", "B", "n", *formatting.METRIC_LABELS.values()],
        [
            [
                pair.a,
                pair.b,
                pair.n,
                *(formatting.number(getattr(pair, name)) for name in formatting.METRIC_LABELS),
            ]
            for pair in result.pairs
        ],
    )
    yield (
        "Bias of the avatar",
        ["Group", "n", "Avatar", "Video", "Avatar minus video"],
        [
            [
                *(each.group or "All recordings", each.n),
                *map(formatting.number, (each.mean_avatar, each.mean_video)),
                formatting.estimate(each.avatar_minus_video, signed=True),
            ]
            for each in result.bias
        ],
    )
    yield (
        "Intraclass correlation",
        ["Medium", "n", "ICC(2,1)", "ICC(2,k)", "ICC(3,1)"],
        [
            [
                each.medium,
                each.n,
                *map(formatting.estimate, (each.icc_2_1, each.icc_2_k, each.icc_3_1)),
            ]
            for each in result.icc
        ],
    )
    yield (
        "Rank tests",
        ["Between", "Within", "Test", "n", "p"],
        [
            [
                each.between,
                each.within,
                formatting.METHODS[each.method],
                each.n,
                formatting.p_value(each.p),
            ]
            for each in result.tests
        ],
    )
