"""The options of `kinetar train` and `evaluate` that choose the examples and the method."""

from contextlib import closing
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar.learning.core.settings import METHOD_ADVICE, FineTuning, Method, Selection, Settings
from kinetar.progress import Progress
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.recordings.enums import Modality
from kinetar_server.studies.enums import Medium

if TYPE_CHECKING:
    from kinetar.learning.core.examples import Examples
    from kinetar_server.scorers.model_kinds import PackedModel

_NETWORK_PANEL = "xceptiontime"


class TwoGroups(StrEnum):
    """The ways of turning scores from 0 to 4 into a problem with two classes."""

    VISITS = "visits"
    EXTREMES = "extremes"


@dataclass(frozen=True)
class Source:
    """The options that say where the training examples come from. Each field is one option."""

    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SOURCE]",
            help="A table of subject, score and features, or a folder with labels.csv.",
        ),
    ] = None
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Learn from the ratings in a server's data directory."),
    ] = None
    task: Annotated[
        str | None,
        typer.Option("--task", metavar="TASK", help="The examples' task, or daily-wear."),
    ] = None
    rater: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Learn from one rater, not the most common score."),
    ] = None
    medium: Annotated[
        Medium | None,
        typer.Option(
            help="Whether the labels are ratings of the avatar or of video.",
            show_default="avatar, in a store",
        ),
    ] = None
    modality: Annotated[
        Modality | None,
        typer.Option(
            help="Take only the recordings by sensor, or only those by camera.",
            show_default="sensor, for one task in a store",
        ),
    ] = None
    two_groups: Annotated[
        TwoGroups | None,
        typer.Option(
            help="Classify into two groups. visits: whole visits that are at most mild against "
            "worse ones. extremes: scores 0-1 against 3-4."
        ),
    ] = None

    def __post_init__(self) -> None:
        if (self.path is None) == (self.data is None):
            raise typer.BadParameter("Give either SOURCE or --data.")

    def read(self, method: Method, progress: Progress) -> "tuple[Examples, set[int]]":
        """Read and measure the examples.

        Args:
            method: The learning method, which decides whether windows of samples are needed.
            progress: Takes the fraction that is done, and the name of the stage.

        Returns:
            The examples, and the ids of their patients if they come from a store.

        Raises:
            InputError: If the examples are unusable, or the method is not installed.
            typer.BadParameter: If the options contradict each other.
        """
        from kinetar.learning.methods import require_installed

        if self.data and not self.task and self.two_groups is not TwoGroups.VISITS:
            raise typer.BadParameter("A store holds several tasks: give --task.")
        if self.two_groups is TwoGroups.VISITS and method.needs_samples:
            raise typer.BadParameter("A visit is classified from measures: take another method.")
        require_installed(method)
        examples, patients = (
            (self._from_files(self.path, method, progress), set[int]())
            if self.path
            else self._from_store(method, progress)
        )
        if self.two_groups is TwoGroups.VISITS:
            return examples.by_visit(), patients
        return examples.as_extreme_groups() if self.two_groups else examples, patients

    def _from_files(self, path: Path, method: Method, progress: Progress) -> "Examples":
        from kinetar.learning.reading import read_examples

        try:
            examples = read_examples(
                path, self.task, with_windows=method.needs_samples, progress=progress
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if self.modality:
            is_camera = self.modality is Modality.CAMERA
            examples = examples.with_items(e for e in examples.items if e.is_camera == is_camera)
        examples = replace(examples, medium=self.medium or examples.medium)
        return examples.labelled_by(self.rater) if self.rater else examples

    def _from_store(self, method: Method, progress: Progress) -> "tuple[Examples, set[int]]":
        import asyncio

        from kinetar.tasks import find_task
        from kinetar_server.app.store import open_existing_store
        from kinetar_server.app.workers import new_worker
        from kinetar_server.audit import queries as audit
        from kinetar_server.core.settings import load_settings
        from kinetar_server.scorers.dataset import Dataset, DatasetQuery, build_dataset

        settings = load_settings(data=self.data)
        query = DatasetQuery(
            task=self.task and find_task(self.task).name,
            # A visit's features keep the two modalities apart, so it may hold both.
            modality=self.modality
            or (None if self.two_groups is TwoGroups.VISITS else Modality.SENSOR),
            medium=self.medium or Medium.AVATAR,
            rater=self.rater,
            with_windows=method.needs_samples,
            with_unrated=method.needs_samples or self.two_groups is TwoGroups.VISITS,
        )
        entry = audit.NewEntry(Action.TRAINED_SCORER, Channel.COMMAND_LINE)
        entry.detail = f"{method} for {query.task or 'visits'}"

        async def run() -> Dataset:
            async with new_worker(settings.analysis_timeout_s) as worker:
                await database.write(audit.add, entry)
                return await build_dataset(database, worker, query, progress)

        with closing(open_existing_store(settings)) as database:
            dataset = asyncio.run(run())
        return dataset.examples, dataset.patients


def add_to_registry(data: Path, model: "PackedModel", patients: set[int]) -> None:
    """Add a trained model to a server's registry, from where it can be activated.

    Args:
        data: The server's data directory.
        model: The model.
        patients: The ids of the patients that it learnt from.
    """
    from kinetar_server.app.store import open_existing_store
    from kinetar_server.core.settings import load_settings
    from kinetar_server.scorers import registry

    with closing(open_existing_store(load_settings(data=data))) as database:
        database.write_blocking(registry.add_trained, model, patients)


def describe_destination(name: str, output: Path | None) -> str:
    """Return a sentence saying that the model `name` is in the file `output`, or in the store."""
    where = f"in {output}" if output else "under Scorers, where it can be activated"
    return f"{name} is {where}."


def build_settings(
    method: Annotated[
        Method,
        typer.Option(
            help="The learning method. auto picks the best of those that use measures. "
            + " ".join(METHOD_ADVICE.values())
        ),
    ] = Method.AUTO,
    selection: Annotated[
        Selection | None,
        typer.Option(help="How features are chosen.", show_default="the method's own"),
    ] = None,
    fine_tuning: Annotated[
        FineTuning,
        typer.Option(
            help="How to train after pre-training. none skips pre-training.",
            rich_help_panel=_NETWORK_PANEL,
        ),
    ] = Settings.fine_tuning,
    epochs: Annotated[
        int,
        typer.Option(
            min=1, help="Epochs of training on the labels.", rich_help_panel=_NETWORK_PANEL
        ),
    ] = Settings.epochs,
    pre_epochs: Annotated[
        int, typer.Option(min=1, help="Epochs of pre-training.", rich_help_panel=_NETWORK_PANEL)
    ] = Settings.pre_epochs,
    filters: Annotated[
        int,
        typer.Option(
            min=1, max=32, help="The network's width, in filters.", rich_help_panel=_NETWORK_PANEL
        ),
    ] = Settings.filters,
) -> Settings:
    """Return the learning settings. Each parameter is an option, described by its help text."""
    return Settings(
        method=method,
        selection=selection,
        fine_tuning=fine_tuning,
        epochs=epochs,
        pre_epochs=pre_epochs,
        filters=filters,
    )
