"""`kinetar fluctuation`, and `train` and `evaluate` for daily wear."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar.tasks.daily_wear.severity import DEGREES, MAX_TOTAL, Examined, Severity, examined
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.cli.examples import Source, describe_destination, keep_in_store
from kinetar_server.cli.options import Json
from kinetar_server.cli.output import print_json, print_notes, print_table, progress_bar
from kinetar_server.cli.reading import Reader
from kinetar_server.wear.enums import DAILY_WEAR

if TYPE_CHECKING:
    from kinetar import Sensor
    from kinetar.progress import Progress
    from kinetar.tasks.daily_wear.model import WearCard, WearModel
    from kinetar.tasks.daily_wear.periods import Fluctuation
    from kinetar.tasks.daily_wear.rounds import Round, Wear
    from kinetar.tasks.daily_wear.symptoms import Symptoms
    from kinetar.tasks.daily_wear.training import Totals


def fluctuation(
    reader: Reader,
    wrist: Annotated[str, typer.Option(metavar="FILE", help="Minutes to days of wear.")],
    ankle: Annotated[str | None, typer.Option(metavar="FILE", help="On the same clock.")] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="From `kinetar train --task daily-wear`.")
    ] = None,
    dose_s: Annotated[
        list[int] | None,
        typer.Option(metavar="S", help="A dose, after the first sample. Repeat it."),
    ] = None,
    off_total: Annotated[
        list[int] | None, typer.Option(min=0, max=MAX_TOTAL, help="A motor total when OFF.")
    ] = None,
    on_total: Annotated[
        list[int] | None, typer.Option(min=0, max=MAX_TOTAL, help="A motor total when ON.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure tremor and movement in daily wear, and with a model the degree of fluctuation."""
    from kinetar.tasks.daily_wear.model import WearModel
    from kinetar.tasks.daily_wear.periods import WITHOUT_A_MODEL, judge
    from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear

    if bool(off_total) != bool(on_total):
        raise typer.BadParameter("Give both --off-total and --on-total, or neither.")
    if ankle == wrist:
        raise typer.BadParameter("The wrist and the ankle are the same file.")
    trained = WearModel.load(model) if model else None
    with progress_bar() as progress:
        arm = _rotation(reader.one if reader.together else reader.further, wrist)
        limbs = Limbs.of(arm, _rotation(reader.further, ankle) if ankle else None)
        wear = measure_wear(limbs, with_features=trained is not None, progress=progress)
        found = judge(wear, trained, dose_s or []) if trained else WITHOUT_A_MODEL
    by_totals = examined(off_total or [], on_total or [])
    if not as_json:
        return _print_wear(wear, found, by_totals)
    lists = {key: getattr(wear, key) for key in ("rounds", "not_worn", "warnings")}
    return print_json(
        {
            **asdict(found),
            "examined": by_totals and asdict(by_totals),
            "rate_hz": wear.rate_hz,
            **{key: list(map(asdict, own)) for key, own in lists.items()},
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

        keep_in_store(source.data, pack_model(trained), patients)
    _print_card(trained.card, as_json=as_json)
    if not as_json:
        print_notes([describe_destination(trained.card.name, output)])


def _train(source: Source) -> "tuple[WearModel, set[int]]":
    from kinetar.tasks.daily_wear import model

    with progress_bar() as progress:
        totals, patients = _read_totals(source, progress)
        return model.train(totals, progress), patients


def _read_totals(source: Source, progress: "Progress") -> "tuple[Totals, set[int]]":
    """Return the motor totals to learn from, and their patients' ids if they are from a store."""
    from kinetar.tasks.daily_wear.reading import read_totals

    if source.path:
        try:
            return read_totals(source.path, progress), set()
        except InputError as error:
            raise InputError(f"{source.path}: {error}") from None

    from kinetar_server.app.store import open_existing
    from kinetar_server.audit import queries as audit
    from kinetar_server.core.settings import load_settings
    from kinetar_server.wear.dataset import build_dataset

    entry = audit.NewEntry(Action.TRAINED_SCORER, Channel.COMMAND_LINE, detail=DAILY_WEAR)
    with closing(open_existing(load_settings(data=source.data))) as database:
        database.write_blocking(audit.add, entry)
        return database.read_blocking(build_dataset)


def _print_card(card: "WearCard", *, as_json: bool) -> None:
    from kinetar.agreement import formatting as say
    from kinetar.agreement.bootstrap import Estimate

    if as_json:
        return print_json(asdict(card))
    for each in card.validations:
        rows = [
            [who, own.n, say.estimate(Estimate(own.accuracy, own.intervals["accuracy"]))]
            for who, own in (("Forest", each.pairs), ("Majority guess", each.majority))
        ]
        title = f"With {each.sensors}, on {each.subjects} unseen subjects, with 95 % intervals"
        print_table(title, ["", "Pairs of rounds", "Accuracy"], rows)
        rows = [
            [DEGREES[own.label], own.n, say.estimate(own.precision), say.estimate(own.recall)]
            for own in each.per_class
        ]
        print_table("By degree of change", ["Degree", "Pairs", "Precision", "Recall"], rows)
        right = (
            f"Algorithm 2 gave the clinician's degree for {each.subjects_right} of "
            f"{each.subjects_examined} subjects with ON and OFF totals."
        )
        print_notes([right] * bool(each.subjects_examined) + each.notes)
    return print_notes(card.notes)


def _rotation(read: "Callable[[str], Sensor]", file: str) -> "Sensor":
    """The other readings are let go at once: a day of two sensors is large."""
    from kinetar import Sensor

    try:
        own = read(file)
    except InputError as error:
        raise InputError(f"{file}: {str(error).removeprefix(f'{file}: ')}") from None
    if own.gyro_rads is None:
        return own
    return Sensor(own.time_s, gyro_rads=own.gyro_rads, caveats=own.caveats)


def _print_wear(wear: "Wear", found: "Fluctuation", by_totals: Examined | None) -> None:
    headings = ["From", "Tremor, %", "Hz", "cm", "Moving, %", "Speed, °/s", ""]
    print_table("Wrist", headings, [_row(each, each) for each in wear.rounds])
    print_table("Ankle", headings, [_row(each, each.ankle) for each in wear.rounds if each.ankle])
    if awake := [each for each in wear.rounds if not each.asleep]:
        spans_s = [each.end_s - each.start_s for each in awake]
        tremor_pct = fmean([each.tremor_time_pct for each in awake], spans_s)
        print(f"Worn and awake for {_clock(sum(spans_s))}, with tremor {tremor_pct:.1f} % of it.")
    rows = [
        [_clock(p.start_s), _clock(p.end_s), p.sensors, " / ".join(map(str, p.pairs)), p.severity]
        for p in found.periods
    ]
    print_table("Periods", ["From", "To", "Sensors", "Pairs, minimal to severe", "Severity"], rows)
    print(f"Severity: {found.severity or f'not assessed. {found.unscored}'}")
    if by_totals:
        print(f"By the totals: {by_totals.severity}, with a change of {by_totals.change:g}")
        if by_totals.severity is Severity.INCONCLUSIVE:
            print("The ON total is the worse one: check whether they are swapped.")
    unworn = [f"Not worn from {_clock(s.start_s)} to {_clock(s.end_s)}." for s in wear.not_worn]
    print_notes([*found.notes, *unworn, *(each.message for each in wear.warnings)])


def _row(of: "Round", limb: "Symptoms") -> list[str]:
    tremor = (limb.tremor_time_pct, limb.tremor_hz, limb.tremor_amplitude_cm)
    figures = (*tremor, limb.moving_time_pct, limb.speed_deg_s)
    cells = ("" if each is None else f"{each:.1f}" for each in figures)
    return [_clock(of.start_s), *cells, "asleep or immobile" * of.asleep]


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
