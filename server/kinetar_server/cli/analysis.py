"""`kinetar analyze`, `orient` and `animate`, which work on files and need no server."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import kinetar
from kinetar_server.cli.output import print_assessment, print_failure, print_warnings
from kinetar_server.cli.reading import Reader
from kinetar_server.wear.enums import DAILY_WEAR

if TYPE_CHECKING:
    from kinetar import Placement, Recording


class _Filter(StrEnum):
    VQF = "vqf"
    MADGWICK = "madgwick"


def _parse_task(name: str) -> str:
    """Return the catalogue's name for the task `name`, or raise a usage error."""
    from kinetar.tasks import find_task

    try:
        return find_task(name).name
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error)) from None


def parse_side(name: str | None) -> str | None:
    """Return the side that `name` stands for, or None if there is no name."""
    try:
        return None if name is None else kinetar.Side(name)
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error)) from None


def _check_height(height_m: float | None) -> float | None:
    from kinetar.recording import HEIGHT_RANGE_M

    lowest_m, highest_m = HEIGHT_RANGE_M
    if height_m is not None and not lowest_m <= height_m <= highest_m:
        raise typer.BadParameter(f"Give it in metres, from {lowest_m:g} to {highest_m:g}.")
    return height_m


def _parse_support(name: str | None) -> str | None:
    try:
        return None if name is None else kinetar.Support(name)
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error)) from None


File = Annotated[str, typer.Argument(metavar="FILE", help="A recording: a file, folder or zip.")]
TaskName = Annotated[
    str,
    typer.Option(
        "--task",
        metavar="TASK",
        callback=_parse_task,
        help="Such as pronation-supination, finger-tapping or rest-tremor.",
    ),
]
SideName = Annotated[
    str | None,
    typer.Option(
        "--side",
        metavar="left|right",
        callback=parse_side,
        help="The side of the body. Detected if left out.",
    ),
]
PlacementName = Annotated[
    str | None,
    typer.Option(
        "--placement",
        metavar="PLACEMENT",
        help="Where FILE's sensor was worn, if not in the task's usual place.",
    ),
]
ExtraSensors = Annotated[
    list[str] | None,
    typer.Option(
        "--sensor",
        metavar="PLACEMENT=FILE",
        help="An additional sensor, on a placement such as upperarm or thumb.",
    ),
]
Height = Annotated[
    float | None,
    typer.Option(
        "--height-m",
        metavar="M",
        callback=_check_height,
        help="The person's height in metres, for speed and stride length in the standing tasks.",
    ),
]
SupportName = Annotated[
    str | None,
    typer.Option(
        "--support",
        metavar="none|hands|aid|helper",
        callback=_parse_support,
        help="The most help that the person used in a standing task.",
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]


def analyze(
    reader: Reader,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="The recordings, one for each FILE.")
    ],
    task: TaskName,
    side: SideName = None,
    placement: PlacementName = None,
    sensor: ExtraSensors = None,
    height_m: Height = None,
    support: SupportName = None,
    rules: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of the site's own thresholds.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Score with a model from `kinetar train`.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per file.")
    ] = False,
) -> None:
    """Score recordings of a task."""
    if sensor and len(files) > 1:
        raise typer.BadParameter("It goes with a single FILE.", param_hint="--sensor")
    reader.require_single(files)
    thresholds = kinetar.Rules.load(rules)
    scorer = kinetar.Scorer.load(model) if model else None
    if scorer:
        scorer.require_task(task)
    failed = False
    for file in files:
        try:
            recording = read_recording(reader, file, task, placement, sensor, height_m, support)
            assessment = kinetar.assess(recording, task, side=side, rules=thresholds, scorer=scorer)
        except (kinetar.InputError, MemoryError) as error:
            print_failure(file, error, as_json=as_json)
            failed = True
        else:
            print_assessment(file, assessment, as_json=as_json)
    if failed:
        raise typer.Exit(1)


def orient(
    reader: Reader,
    file: File,
    output: Output,
    filter: Annotated[_Filter, typer.Option(help="The orientation filter.")] = _Filter.VQF,
    causal: Annotated[
        bool, typer.Option("--causal", help="Use only past samples, as a live stream does.")
    ] = False,
) -> None:
    """Write a sensor's orientation as CSV.

    The columns are t,qw,qx,qy,qz. Each quaternion rotates from the sensor's axes to East-North-Up.
    """
    from kinetar.exports import write_orientation
    from kinetar.signals.quality import caveat_notices

    reader.refuse_overwrite(output, [file])
    samples = reader.read_one(file)
    rotations = kinetar.orient(samples, filter=filter.value, causal=causal)
    write_orientation(samples.time_s, rotations, output)
    print_warnings(caveat_notices(samples))


def animate(
    reader: Reader,
    file: File,
    task: TaskName,
    output: Output,
    side: SideName = None,
    placement: PlacementName = None,
    sensor: ExtraSensors = None,
    height_m: Height = None,
) -> None:
    """Replay a recording on the avatar, and write it as OUT.glb, OUT.bvh or OUT.mp4."""
    reader.refuse_overwrite(output, [*_files_by_placement(file, task, placement, sensor).values()])
    recording = read_recording(reader, file, task, placement, sensor, height_m)
    kinetar.write_animation(kinetar.animate(recording, task, side=side), output)
    print_warnings(kinetar.assess(recording, task, side=side).warnings)


def read_recording(
    reader: Reader,
    file: str,
    task: str,
    placement: str | None,
    sensors: list[str] | None,
    height_m: float | None = None,
    support: str | None = None,
) -> "Recording":
    """Read a recording from a command's FILE and its `--sensor` options.

    Args:
        reader: The options for reading files.
        file: The main sensor's file.
        task: The task, whose usual placement is the default for `placement`.
        placement: Where the main sensor was worn.
        sensors: Additional sensors, each as PLACEMENT=FILE.
        height_m: The person's height.
        support: The name of the help that the person used.

    Raises:
        InputError: If a file cannot be read.
        typer.BadParameter: If a placement is malformed, unknown or given twice.
    """
    (main_placement, _), *others = _files_by_placement(file, task, placement, sensors).items()
    if task == DAILY_WEAR:
        main, additional = reader.read_one(file), reader.read_additional
    else:
        main = reader.read_task(file, is_additional=False)
        additional = partial(reader.read_task, is_additional=True)
    return kinetar.Recording(
        {main_placement: main, **{place: additional(path) for place, path in others}},
        height_m=height_m,
        support=support,
    )


def _files_by_placement(
    file: str, task: str, placement: str | None, sensors: list[str] | None
) -> "dict[Placement, str]":
    from kinetar.tasks import find_task

    files: dict[Placement, str] = {}
    for entry in [f"{placement or find_task(task).placements[0]}={file}", *(sensors or [])]:
        name, _, path = entry.partition("=")
        if file and not path:
            raise typer.BadParameter(f"Write {entry!r} as PLACEMENT=FILE.", param_hint="--sensor")
        try:
            place = kinetar.Placement(name)
        except kinetar.InputError as error:
            raise typer.BadParameter(str(error)) from None
        if place in files:
            raise typer.BadParameter(
                f"Two sensors are on the {place}: give each its own placement."
            )
        files[place] = path
    return files
