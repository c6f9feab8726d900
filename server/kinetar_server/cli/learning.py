"""`kinetar evaluate`, `train` and `predict`."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

import kinetar
from kinetar.learning.core.settings import METHOD_ADVICE, Method, Settings
from kinetar_server.cli import wear
from kinetar_server.cli.option_groups import Command, with_option_group
from kinetar_server.cli.options import Json
from kinetar_server.cli.output import print_json, print_notes, print_table, progress_bar
from kinetar_server.cli.training_options import (
    Source,
    add_to_registry,
    build_settings,
    describe_destination,
)
from kinetar_server.wear.enums import DAILY_WEAR

if TYPE_CHECKING:
    from kinetar.learning.card import Card
    from kinetar.learning.evaluation import Evaluation


class _ModelCommands(NamedTuple):
    """What `evaluate` and `train` do for a model that is not the scorer of a catalogue task."""

    evaluate: Callable[[Source, bool], None]
    train: Callable[[Source, Path | None, bool], None]


_OTHER_MODELS = {DAILY_WEAR: _ModelCommands(wear.evaluate_model, wear.train_model)}


def with_training_options(command: Command) -> Command:
    """Replace the parameters `source` and `settings` of `command` by the options that make them."""
    return with_option_group(
        with_option_group(command, "source", Source), "settings", build_settings
    )


def evaluate(
    source: Source,
    settings: Settings,
    compare: Annotated[
        bool,
        typer.Option(
            "--compare",
            help="Compare all ways of fine-tuning, also by centred kernel alignment (CKA).",
            rich_help_panel="xceptiontime",
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Cross-validate a learning method, testing it only on subjects left out of its training."""
    from kinetar.learning import evaluation

    if source.task in _OTHER_MODELS:
        return _OTHER_MODELS[source.task].evaluate(source, as_json)
    if compare and not settings.method.needs_samples:
        raise typer.BadParameter(
            "It goes with --method xceptiontime or its variant.", param_hint="--compare"
        )
    if compare:
        return _compare_fine_tuning(source, settings, as_json=as_json)
    with progress_bar() as progress:
        result = evaluation.evaluate(source.read(settings.method, progress)[0], settings, progress)
    return print_json(asdict(result)) if as_json else _print_evaluation(result, result.method)


def train(
    source: Source,
    settings: Settings,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The model file to write. Without it, the model is stored in --data.",
        ),
    ] = None,
    relabel: Annotated[
        Path | None,
        typer.Option(
            metavar="MODEL",
            help="Reuse the encoder of this latent-knn(-wide) model with the new labels.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Validate a learning method, fit it to all examples, and save the model with its card."""
    from kinetar.exports import write_file
    from kinetar.learning import scorer

    if output is None and (source.data is None or source.two_groups):
        raise typer.BadParameter("Say where the model goes.", param_hint="--output")
    if output and (output.exists() or not output.absolute().parent.is_dir()):
        raise kinetar.InputError(f"{output}: Give a new name, in a folder that exists.")
    if source.task in _OTHER_MODELS:
        return _OTHER_MODELS[source.task].train(source, output, as_json)
    base = kinetar.Scorer.load(relabel) if relabel else None
    with progress_bar() as progress:
        examples, patients = source.read(settings.method, progress)
        trained = base.relabelled(examples) if base else scorer.train(examples, settings, progress)
    if output:
        write_file(output, [trained.pack()])
    elif source.data:
        from kinetar_server.scorers.model_kinds import PackedModel

        add_to_registry(source.data, PackedModel.of(trained), patients)
    if as_json:
        return print_json(asdict(trained.card))
    _print_evaluation(trained.card.evaluation, trained.card.name)
    print_table(
        "What it has learnt", [trained.card.method], [[line] for line in trained.card.description]
    )
    return print_notes(
        [*_card_notes(trained.card), describe_destination(trained.card.name, output)]
    )


def predict(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A file from `kinetar train`.")],
    examples: Annotated[
        Path,
        typer.Argument(metavar="SOURCE", help="A recording, or a table or folder as for training."),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object per row.")] = False,
) -> None:
    """Apply a model to a recording, a table's rows or a folder's recordings.

    No labels are needed.
    """
    from kinetar.learning.reading import recording_as_examples

    scorer = kinetar.Scorer.load(model)
    card = scorer.card
    with progress_bar() as progress:
        inputs = recording_as_examples(examples, card.task, with_windows=card.method.needs_samples)
        inputs = inputs or Source(examples, task=card.task).read(card.method, progress)[0]
    rows = [
        scorer.score_example(item)
        for item in (inputs.by_visit() if card.of_visits else inputs).items
    ]
    if as_json:
        for row in rows:
            print_json(asdict(row))
        return
    headings = ["Example", "Subject", "Group" if card.evaluation.groups else "Score", "Continuous"]
    table = [
        [
            *(
                row.example,
                row.subject,
                row.group or ("none" if row.score is None else row.score),
                row.score_continuous,
            ),
            # A change of inputs concerns every row, so it is printed once, below the table.
            " ".join(each.message for each in row.warnings if each.message != card.changed_inputs),
        ]
        for row in rows
    ]
    print_table(card.name, [*headings, "Warnings"], table)
    print_notes(_card_notes(card))


def _card_notes(card: "Card") -> list[str]:
    """Return how the scorer was validated and, if its inputs have changed since, in what way."""
    return [note for note in (card.validation, card.changed_inputs) if note]


def _compare_fine_tuning(source: Source, settings: Settings, *, as_json: bool) -> None:
    with progress_bar() as progress:
        examples = source.read(settings.method, progress)[0]
        from kinetar.learning.comparison import compare_schemes

        comparison = compare_schemes(examples, settings, progress)
    if as_json:
        return print_json(asdict(comparison))
    for scheme, evaluation in comparison.schemes.items():
        _print_evaluation(evaluation, f"Fine-tuning {scheme}")
    rows = [
        [*each.schemes, f"{each.first_module:.2f}", f"{each.last_module:.2f}"]
        for each in comparison.cka
    ]
    return print_table(
        "Similarity of representations (CKA)",
        ["Scheme A", "Scheme B", "First module", "Last module"],
        rows,
    )


def _print_evaluation(evaluation: "Evaluation", name: str) -> None:
    from kinetar.agreement import formatting
    from kinetar.agreement.bootstrap import Estimate
    from kinetar.modelling.metrics import Figures

    columns = {
        "accuracy": "Accuracy",
        "mae": "MAE",
        "kappa_linear": "Linear κ",
        "kappa_quadratic": "Quadratic κ",
    }

    def print_figures(title: str, rows: dict[str, Figures | None]) -> None:
        cells = [
            [
                label,
                figures.n,
                *(
                    formatting.estimate(Estimate(getattr(figures, key), figures.intervals[key]))
                    for key in columns
                ),
            ]
            for label, figures in rows.items()
            if figures
        ]
        print_table(title, ["", "n", *columns.values()], cells)

    title = f"Against the labels of {evaluation.subjects} unseen subjects, with 95 % intervals"
    print_figures(
        title, {name: evaluation, "Majority guess": evaluation.majority, "Rules": evaluation.rules}
    )
    if evaluation.raters:
        people, model = evaluation.raters.rater_against_rater, evaluation.raters.model_against_rater
        print_figures(
            "Against a single rater, in whole scores", {name: model, "Another rater": people}
        )
    classes = [
        [
            evaluation.groups[each.label] if evaluation.groups else each.label,
            *(each.n, formatting.estimate(each.precision), formatting.estimate(each.recall)),
        ]
        for each in evaluation.per_class
    ]
    print_table("By class", ["Label", "n", "Precision", "Recall"], classes)
    others = ({"AUC": evaluation.roc.auc} if evaluation.roc else {}) | evaluation.probes
    rows = [[key.replace("_", " "), formatting.estimate(each)] for key, each in others.items()]
    print_table("Further figures", ["", "Value"], rows)
    chosen = [f"The folds chose {', '.join(evaluation.chosen)}."] * (name == Method.AUTO)
    advice = [text for method, text in METHOD_ADVICE.items() if method == evaluation.method]
    print_notes([*evaluation.doubts, *chosen, *evaluation.notes, *advice])
