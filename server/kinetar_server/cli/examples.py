"""The options that say what to learn from, and how."""

from contextlib import closing
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kinetar.errors import InputError
from kinetar.learning.settings import FineTuning, Method, Progress, Selection, Settings
from kinetar_server.vocabulary import DAILY_WEAR, Action, Channel, Medium

if TYPE_CHECKING:
    from kinetar.fluctuation.training import Totals
    from kinetar.learning.examples import Examples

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

    def read_totals(self, progress: Progress) -> "tuple[Totals, set[int]]":
        """For daily wear, with the patients that they are of."""
        from kinetar.fluctuation.reading import read_totals

        if self.path:
            try:
                return read_totals(self.path, progress), set()
            except InputError as error:
                raise InputError(f"{self.path}: {error}") from None
        from kinetar_server.settings import load_settings
        from kinetar_server.store import audit
        from kinetar_server.store.database import open_existing
        from kinetar_server.wear.gathering import gather

        assert self.data
        entry = audit.Entry(Action.TRAINED_SCORER, Channel.COMMAND_LINE, detail=DAILY_WEAR)
        with closing(open_existing(load_settings(data=self.data))) as database:
            database.write_blocking(audit.add, entry)
            return database.read_blocking(gather)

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
        return examples.extremes() if self.two_groups else examples, patients

    def _from_files(self, path: Path, method: Method, progress: Progress) -> "Examples":
        from kinetar.learning.reading import read_examples

        try:
            found = read_examples(
                path, self.task, with_windows=method.needs_samples, progress=progress
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        found = replace(found, medium=self.medium or found.medium)
        return found.of_rater(self.rater) if self.rater else found

    def _from_store(self, method: Method, progress: Progress) -> "tuple[Examples, set[int]]":
        import asyncio

        from kinetar.tasks import find_task
        from kinetar_server.jobs.worker import Worker
        from kinetar_server.scorers.gathering import Gathered, Wanted, gather
        from kinetar_server.settings import load_settings
        from kinetar_server.store import audit
        from kinetar_server.store.database import open_existing

        settings = load_settings(data=self.data)
        wanted = Wanted(
            task=self.task and find_task(self.task).name,
            medium=self.medium or Medium.AVATAR,
            rater=self.rater,
            with_windows=method.needs_samples,
            with_unrated=method.needs_samples or self.two_groups is TwoGroups.VISITS,
        )
        entry = audit.Entry(Action.TRAINED_SCORER, Channel.COMMAND_LINE)
        entry.detail = f"{method} for {wanted.task or 'visits'}"

        async def run() -> Gathered:
            async with Worker(settings.analysis_timeout_s) as worker:
                await database.write(audit.add, entry)
                return await gather(database, worker, wanted, progress)

        with closing(open_existing(settings)) as database:
            found = asyncio.run(run())
        return found.examples, found.patients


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
