"""A trained scorer: its card, its learner, and what it was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike

from kinetar.errors import InputError
from kinetar.learning import evaluation, files
from kinetar.learning.card import Card
from kinetar.learning.examples import Example, Examples
from kinetar.learning.learner import Learner
from kinetar.learning.measuring import measured
from kinetar.learning.methods import learner_of
from kinetar.learning.methods.latent import LatentKnn
from kinetar.learning.novelty import Familiar
from kinetar.learning.settings import Method, Progress, Settings, silently, within
from kinetar.recording import Recording
from kinetar.results import METHOD_VERSION, Assessment, Notice
from kinetar.tasks import TASKS

_KIND = "scorer"
_FAMILIAR = "familiar."
_MOST_ODDITIES = 3


@dataclass(frozen=True, kw_only=True)
class Judged:
    example: str
    subject: str
    score: int | None = None
    score_continuous: float | None = None
    """Between two groups, it runs from 0 for the first to 1 for the second."""
    group: str | None = None
    reasons: tuple[str, ...] = ()
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Scorer:
    """Get one from `Scorer.load`, and give it to `assess`. Nothing else of it is public."""

    card: Card
    learner: Learner
    familiar: Familiar

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Scorer":
        """A file that `kinetar train` wrote."""
        return files.load(path, cls.unpack)

    @classmethod
    def unpack(cls, content: bytes) -> "Scorer":
        with files.refusing_damage():
            card, arrays = files.unpack(content, _KIND, Card)
            learner = learner_of(card.method).restore(card.features, arrays)
            own = files.under(_FAMILIAR, arrays)
            if _name(card.method, learner) != card.name:
                raise ValueError("its weights are not those that it is named after")
            return cls(card, learner, Familiar.checked(own, f=len(card.features)))

    def pack(self) -> bytes:
        familiar = {_FAMILIAR + name: array for name, array in vars(self.familiar).items()}
        return files.pack(_KIND, self.card, {**self.learner.arrays(), **familiar})

    def require_task(self, task: str) -> None:
        if self.card.evaluation.groups:
            raise InputError(
                "This model tells two groups apart, and gives no score: use `predict`."
            )
        if self.card.task not in (task, None):
            raise InputError(f"This model scores {self.card.task}: train one for {task}.")
        if foreign := set(self.card.features) - {each.key for each in TASKS[task].measures}:
            raise InputError(f"This model uses {min(foreign)!r}, which is no measure of {task}.")

    def rescore(self, recording: Recording, by_rules: Assessment) -> Assessment:
        """What the rules could not score, such as a still phone, gets no score here either."""
        self.require_task(by_rules.task)
        if by_rules.score is None:
            return by_rules
        item = measured(Example(), recording, by_rules, with_windows=self.card.method.needs_samples)
        found = self.judge(item)
        warned = replace(by_rules, warnings=(*by_rules.warnings, *found.warnings))
        if found.score is None:
            return warned
        return replace(
            warned,
            score=found.score,
            score_continuous=found.score_continuous,
            scorer=self.card.name,
            validation=self.card.validation,
            reasons=found.reasons,
        )

    def judge(self, item: Example) -> Judged:
        if lack := self.learner.lacks(item):
            unused = Notice("scorer-unused", f"{self.card.name} cannot score this: {lack}.")
            return Judged(example=item.name, subject=item.subject, warnings=(unused,))
        found, groups = self.learner.predict([item]), self.card.evaluation.groups
        score = int(found.scores[0])
        return Judged(
            example=item.name,
            subject=item.subject,
            score=score,
            score_continuous=round(float(found.continuous[0]), 2),
            group=groups[score] if groups else None,
            reasons=tuple(self.learner.explain(item)),
            warnings=tuple(self._doubts(item)),
        )

    def _doubts(self, item: Example) -> list[Notice]:
        odd = self.familiar.oddities(item, self.card.features)[:_MOST_ODDITIES]
        if item.placement and self.card.placements and item.placement not in self.card.placements:
            odd.insert(0, f"none of those had a sensor on the {item.placement}")
        if self.card.method_version != METHOD_VERSION:
            odd.append("the analysis has changed since")
        message = (
            f"This is unlike what the scorer learnt from, so doubt its score: {'; '.join(odd)}."
        )
        return [Notice("unlike-training", message)] if odd else []

    def relabelled(self, examples: Examples) -> "Scorer":
        if not isinstance(self.learner, LatentKnn):
            raise InputError(f"Only latent-knn can be relabelled: train {self.card.method} anew.")
        if examples.groups != self.card.evaluation.groups:
            raise InputError("These labels are of another kind than the model's: train anew.")
        usable = examples.only(each for each in examples.items if not self.learner.lacks(each))
        if not usable.items:
            raise InputError("These examples lack the model's features: train anew.")
        usable.require_enough()
        learner = self.learner.relabelled(usable)
        card = replace(
            self.card,
            name=_name(self.card.method, learner),
            medium=usable.medium,
            rater=usable.rater,
            simulated=self.card.simulated or usable.simulated,
            recordings=len(usable.rated),
            subjects=usable.rated.subject_count,
            relabelled=True,
            description=learner.describe(),
        )
        return replace(self, card=card, learner=learner)

    def without(self, subject: str) -> "Scorer":
        """For one who withdraws. Only latent-knn keeps anybody's own examples."""
        if not isinstance(self.learner, LatentKnn):
            return self
        learner = self.learner.without(subject)
        card = replace(
            self.card, name=_name(self.card.method, learner), description=learner.describe()
        )
        return replace(self, card=card, learner=learner)


def train(examples: Examples, settings: Settings, progress: Progress = silently) -> Scorer:
    """Validates the method, and then fits it to all examples."""
    found = evaluation.evaluate(examples, settings, within(progress, 0, 0.8))
    method, learner = evaluation.fit(examples, settings, within(progress, 0.8, 1))
    if settings.method is Method.AUTO:
        choice = (
            f"The figures are of auto as a whole. Its folds chose {', '.join(found.chosen)}; "
            f"with all examples it chose {method}."
        )
        found = replace(found, notes=[choice, *found.notes])
    rated, features = examples.rated.items, list(learner.features)
    tasks = {each.task for each in rated}
    task = (tasks.pop() or None) if len(tasks) == 1 else None
    units = {each.key: each.unit for each in TASKS[task].measures} if task and task in TASKS else {}
    card = Card(
        name=_name(method, learner),
        method=method,
        settings=settings,
        task=task,
        of_visits=examples.of_visits,
        placements=_placements(rated),
        features=features,
        units=[units.get(name, "") for name in features],
        method_version=METHOD_VERSION,
        medium=examples.medium,
        rater=examples.rater,
        simulated=examples.simulated,
        recordings=found.n,
        subjects=found.subjects,
        relabelled=False,
        description=learner.describe(),
        evaluation=found,
    )
    return Scorer(card, learner, Familiar.fit(rated, features))


def _placements(items: Sequence[Example]) -> list[str]:
    return sorted({each.placement for each in items} - {""})


def _name(method: str, learner: Learner) -> str:
    digest = files.digest(learner.arrays(), "\n".join(learner.features))
    return f"{method}-{digest}"
