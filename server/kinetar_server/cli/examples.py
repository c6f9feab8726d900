"""The options that say what to learn from, and how."""

from contextlib import closing
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar.learning.core.settings import FineTuning, Method, Selection, Settings
from kinetar.progress import Progress
from kinetar_server.audit.enums import Action, Channel
from kinetar_server.studies.enums import Medium

if TYPE_CHECKING:
    from kinetar.learning.core.examples import Examples
    from kinetar_server.scorers.model_kinds import PackedModel

_NETWORK = "xceptiontime"


class TwoGroups(StrEnum):
    VISITS = "visits"
    EXTREMES = "extremes"


@dataclass(frozen=True)
class Source:
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SOURCE]",
            help="A table of subject, score and features, or a folder with labels.csv.",
        ),
    ] = None
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Instead, the ratings in a server's store.")
    ] = None
    task: Annotated[
        str | None, typer.Option("--task", metavar="TASK", help="Of the examples, or daily-wear.")
    ] = None
    rater: Annotated[
        str | None, typer.Option(metavar="NAME", help="Learn from one rater, not from the mode.")
    ] = None
    medium: Annotated[
        Medium | None,
        typer.Option(help="In which the labels were given.", show_default="avatar, in a store"),
    ] = None
    two_groups: Annotated[
        TwoGroups | None,
        typer.Option(help="Whole visits up to mild against worse ones, or 0-1 against 3-4."),
    ] = None

    def __post_init__(self) -> None:
        if (self.path is None) == (self.data is None):
            raise typer.BadParameter("Give either SOURCE or --data.")

    def read(self, method: Method, progress: Progress) -> "tuple[Examples, set[int]]":
        """With the patients that they are of, where they come from a store."""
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
            found = read_examples(
                path, self.task, with_windows=method.needs_samples, progress=progress
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        found = replace(found, medium=self.medium or found.medium)
        return found.labelled_by(self.rater) if self.rater else found

    def _from_store(self, method: Method, progress: Progress) -> "tuple[Examples, set[int]]":
        import asyncio

        from kinetar.tasks import find_task
        from kinetar_server.app.store import open_existing
        from kinetar_server.app.workers import new_worker
        from kinetar_server.audit import queries as audit
        from kinetar_server.core.settings import load_settings
        from kinetar_server.scorers.dataset import Dataset, DatasetQuery, build_dataset

        settings = load_settings(data=self.data)
        wanted = DatasetQuery(
            task=self.task and find_task(self.task).name,
            medium=self.medium or Medium.AVATAR,
            rater=self.rater,
            with_windows=method.needs_samples,
            with_unrated=method.needs_samples or self.two_groups is TwoGroups.VISITS,
        )
        entry = audit.NewEntry(Action.TRAINED_SCORER, Channel.COMMAND_LINE)
        entry.detail = f"{method} for {wanted.task or 'visits'}"

        async def run() -> Dataset:
            async with new_worker(settings.analysis_timeout_s) as worker:
                await database.write(audit.add, entry)
                return await build_dataset(database, worker, wanted, progress)

        with closing(open_existing(settings)) as database:
            found = asyncio.run(run())
        return found.examples, found.patients


def keep_in_store(data: Path, model: "PackedModel", patients: set[int]) -> None:
    """Add a trained model to a server's registry, from where it can be activated.

    Args:
        data: The server's data directory.
        model: The model.
        patients: The ids of the patients that it learnt from.
    """
    from kinetar_server.app.store import open_existing
    from kinetar_server.core.settings import load_settings
    from kinetar_server.scorers import registry

    with closing(open_existing(load_settings(data=data))) as database:
        database.write_blocking(registry.add_trained, model, patients)


def describe_destination(name: str, output: Path | None) -> str:
    """Return a sentence saying that the model `name` is in the file `output`, or in the store."""
    where = f"in {output}" if output else "under Scorers, where it can be activated"
    return f"{name} is {where}."


def settings_of(
    method: Annotated[Method, typer.Option(help="auto takes the best on measures.")] = Method.AUTO,
    selection: Annotated[
        Selection | None,
        typer.Option(help="How features are chosen.", show_default="the method's own"),
    ] = None,
    fine_tuning: Annotated[
        FineTuning, typer.Option(help="none skips pre-training.", rich_help_panel=_NETWORK)
    ] = Settings.fine_tuning,
    epochs: Annotated[int, typer.Option(min=1, rich_help_panel=_NETWORK)] = Settings.epochs,
    pre_epochs: Annotated[int, typer.Option(min=1, rich_help_panel=_NETWORK)] = Settings.pre_epochs,
    filters: Annotated[
        int, typer.Option(min=1, max=32, rich_help_panel=_NETWORK)
    ] = Settings.filters,
) -> Settings:
    return Settings(
        method=method,
        selection=selection,
        fine_tuning=fine_tuning,
        epochs=epochs,
        pre_epochs=pre_epochs,
        filters=filters,
    )
