"""`kinetar fluctuation`, and `train` and `evaluate` for daily wear."""

from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar.progress import sub_progress
from kinetar.scale import MAX_MOTOR_TOTAL
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.cli.options import Json
from kinetar_server.cli.output import print_json, print_notes, print_table, progress_bar
from kinetar_server.cli.reading import Reader
from kinetar_server.cli.training_options import Source, add_to_registry, describe_destination
from kinetar_server.wear.enums import DAILY_WEAR

if TYPE_CHECKING:
    from kinetar.progress import Progress
    from kinetar.tasks.daily_wear.model import WearCard, WearModel
    from kinetar.tasks.daily_wear.periods import Fluctuation
    from kinetar.tasks.daily_wear.rounds import Round, Wear
    from kinetar.tasks.daily_wear.severity import Examined
    from kinetar.tasks.daily_wear.symptoms import Symptoms
    from kinetar.tasks.daily_wear.training import TrainingData


def fluctuation(
    reader: Reader,
    wrist: Annotated[
        str, typer.Option(metavar="FILE", help="The wrist's recording, from minutes to days long.")
    ],
    ankle: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The ankle's recording, on the wrist's clock."),
    ] = None,
    model: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A model from `kinetar train --task daily-wear`."),
    ] = None,
    dose_s: Annotated[
        list[int] | None,
        typer.Option(
            metavar="S", help="A dose's time, in seconds after the first sample. Repeatable."
        ),
    ] = None,
    off_total: Annotated[
        list[int] | None,
        typer.Option(
            min=0, max=MAX_MOTOR_TOTAL, help="An MDS-UPDRS Part III total when OFF. Repeatable."
        ),
    ] = None,
    on_total: Annotated[
        list[int] | None,
        typer.Option(
            min=0, max=MAX_MOTOR_TOTAL, help="An MDS-UPDRS Part III total when ON. Repeatable."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure tremor and movement in daily wear and, with a model, grade motor fluctuation."""
    from kinetar.tasks.daily_wear.model import WearModel
    from kinetar.tasks.daily_wear.periods import (
        WITHOUT_A_GYROSCOPE,
        WITHOUT_A_MODEL,
        grade_fluctuation,
    )
    from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
    from kinetar.tasks.daily_wear.severity import grade_totals

    if bool(off_total) != bool(on_total):
        raise typer.BadParameter("Give both --off-total and --on-total, or neither.")
    if ankle == wrist:
        raise typer.BadParameter("The wrist and the ankle are the same file.")
    trained = WearModel.load(model) if model else None
    with progress_bar() as progress:
        reading = sub_progress(progress, 0, 0.3)
        share = 0.5 if ankle else 1
        # Without these options, the wrist's sensor may be chosen by FILE#NAME, as the ankle's is.
        is_main = bool(reader.together or reader.options.device)
        arm = reader.open_one(wrist, sub_progress(reading, 0, share), is_additional=not is_main)
        leg = (
            reader.open_one(ankle, sub_progress(reading, share, 1), is_additional=True)
            if ankle
            else None
        )
        wear = measure_wear(
            Limbs.from_sensors(arm, leg, sub_progress(progress, 0.3, 0.4)),
            with_features=trained is not None,
            progress=sub_progress(progress, 0.4, 1),
        )
        graded = grade_fluctuation(wear, trained, dose_s or []) if trained else WITHOUT_A_MODEL
    if {each.instrument for each in wear.rounds} == {"accelerometer"}:
        graded = WITHOUT_A_GYROSCOPE
    by_totals = grade_totals(off_total or [], on_total or [])
    if not as_json:
        return _print_wear(wear, graded, by_totals)
    lists = {key: getattr(wear, key) for key in ("rounds", "not_worn", "warnings")}
    return print_json(
        {
            **asdict(graded),
            "examined": by_totals and asdict(by_totals),
            "rate_hz": wear.rate_hz,
            **{key: list(map(asdict, items)) for key, items in lists.items()},
        }
    )


def evaluate_model(source: Source, as_json: bool) -> None:
    """Train a fluctuation model on `source`, and print its validation, as JSON if `as_json`."""
    _print_card(_train(source)[0].card, as_json=as_json)


def train_model(source: Source, output: Path | None, as_json: bool) -> None:
    """Train a fluctuation model, keep it and print its card.

    Args:
        source: The motor totals and the wear to learn from.
        output: The model file to write. Without one, the model goes into the source's store.
        as_json: Whether to print JSON.
    """
    from kinetar.exports import write_file

    trained, patients = _train(source)
    if output:
        write_file(output, [trained.pack()])
    elif source.data:
        from kinetar_server.wear.work import pack_model

        add_to_registry(source.data, pack_model(trained), patients)
    _print_card(trained.card, as_json=as_json)
    if not as_json:
        print_notes([describe_destination(trained.card.name, output)])


def _train(source: Source) -> "tuple[WearModel, set[int]]":
    from kinetar.tasks.daily_wear import model

    with progress_bar() as progress:
        totals, patients = _read_totals(source, progress)
        return model.train(totals, progress), patients


def _read_totals(source: Source, progress: "Progress") -> "tuple[TrainingData, set[int]]":
    """Return the motor totals to learn from, and their patients' ids if they are from a store."""
    from kinetar.tasks.daily_wear.reading import read_totals

    if source.path:
        try:
            return read_totals(source.path, progress), set()
        except InputError as error:
            raise InputError(f"{source.path}: {error}") from None

    from kinetar_server.app.store import open_existing_store
    from kinetar_server.audit import queries as audit
    from kinetar_server.core.settings import load_settings
    from kinetar_server.wear.dataset import build_dataset

    entry = audit.NewEntry(Action.TRAINED_SCORER, Channel.COMMAND_LINE, detail=DAILY_WEAR)
    with closing(open_existing_store(load_settings(data=source.data))) as database:
        database.write_blocking(audit.add, entry)
        return database.read_blocking(build_dataset)


def _print_card(card: "WearCard", *, as_json: bool) -> None:
    from kinetar.agreement import formatting
    from kinetar.agreement.bootstrap import Estimate
    from kinetar.tasks.daily_wear.severity import DEGREES

    if as_json:
        return print_json(asdict(card))
    for each in card.validations:
        rows = [
            [
                label,
                figures.n,
                formatting.estimate(Estimate(figures.accuracy, figures.intervals["accuracy"])),
            ]
            for label, figures in (("Forest", each.pairs), ("Majority guess", each.majority))
        ]
        title = f"With {each.sensors}, on {each.subjects} unseen subjects, with 95 % intervals"
        print_table(title, ["", "Pairs of rounds", "Accuracy"], rows)
        rows = [
            [
                DEGREES[figures.label],
                figures.n,
                formatting.estimate(figures.precision),
                formatting.estimate(figures.recall),
            ]
            for figures in each.per_class
        ]
        print_table("By degree of change", ["Degree", "Pairs", "Precision", "Recall"], rows)
        subjects_note = (
            f"Algorithm 2 gave the clinician's degree for {each.subjects_right} of "
            f"{each.subjects_examined} subjects with ON and OFF totals."
        )
        print_notes([subjects_note] * bool(each.subjects_examined) + each.notes)
    return print_notes(card.notes)


def _print_wear(wear: "Wear", graded: "Fluctuation", by_totals: "Examined | None") -> None:
    from kinetar.tasks.daily_wear.severity import Severity

    _print_limb("Wrist", [(each, each) for each in wear.rounds])
    _print_limb("Ankle", [(each, each.ankle) for each in wear.rounds if each.ankle])
    if awake := [each for each in wear.rounds if not each.asleep]:
        spans_s = [each.end_s - each.start_s for each in awake]
        tremor_pct = fmean([each.tremor_time_pct for each in awake], spans_s)
        print(
            f"Worn and awake for {_format_time(sum(spans_s))}, "
            f"with tremor {tremor_pct:.1f} % of it."
        )
    rows = [
        [
            _format_time(p.start_s),
            _format_time(p.end_s),
            p.sensors,
            " / ".join(map(str, p.pairs)),
            p.severity,
        ]
        for p in graded.periods
    ]
    print_table("Periods", ["From", "To", "Sensors", "Pairs, minimal to severe", "Severity"], rows)
    print(f"Severity: {graded.severity or f'not assessed. {graded.unscored}'}")
    if by_totals:
        print(f"By the totals: {by_totals.severity}, with a change of {by_totals.change:g}")
        if by_totals.severity is Severity.INCONCLUSIVE:
            print("The ON total is the worse one: check whether they are swapped.")
    unworn = [
        f"Not worn from {_format_time(s.start_s)} to {_format_time(s.end_s)}."
        for s in wear.not_worn
    ]
    print_notes([*graded.notes, *unworn, *(each.message for each in wear.warnings)])


def _print_limb(limb: str, rounds: "list[tuple[Round, Symptoms]]") -> None:
    """Print a table of a limb's rounds for each instrument, because their units differ."""
    for instrument, title, movement in (
        ("gyroscope", limb, "Speed, °/s"),
        ("accelerometer", f"{limb}, from its accelerometer", "Intensity, m/s²"),
    ):
        headings = ["From", "Tremor, %", "Hz", "cm", "Moving, %", movement, ""]
        rows = [_table_row(*each) for each in rounds if each[1].instrument == instrument]
        print_table(title, headings, rows)


def _table_row(round_: "Round", limb: "Symptoms") -> list[str]:
    tremor = (limb.tremor_time_pct, limb.tremor_hz, limb.tremor_amplitude_cm)
    figures = (*tremor, limb.moving_time_pct, limb.speed_deg_s or limb.movement_rms_ms2)
    cells = ("" if each is None else f"{each:.1f}" for each in figures)
    return [_format_time(round_.start_s), *cells, "asleep or immobile" * round_.asleep]


def _format_time(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
