"""The places where a sensor can be worn, and their names in a recording."""

from collections.abc import Collection
from dataclasses import dataclass

from kinetar.errors import InputError
from kinetar.recording import Placement, Side
from kinetar.tasks.description import Task

MAX_SENSORS = 4


@dataclass(frozen=True)
class _Segment:
    word: str
    movement: str

    @property
    def option(self) -> str:
        """The segment as `--sensor` spells it."""
        return self.word.replace(" ", "-")


# Moving a segment also moves those further out on its limb, so those are identified first.
_SEGMENTS = {
    Placement.INDEX: _Segment("index finger", "bend and stretch only the {} index finger"),
    Placement.THUMB: _Segment("thumb", "bend and stretch only the {} thumb"),
    Placement.HAND: _Segment("hand", "rest the {} forearm, and bend the wrist up and down"),
    Placement.FOREARM: _Segment(
        "wrist", "keep the {} elbow against the body, and turn the palm up and down"
    ),
    Placement.UPPERARM: _Segment("upper arm", "lift the {} elbow sideways and lower it"),
    Placement.FOOT: _Segment("foot", "keep the {} heel down, and lift the toes high and drop them"),
    Placement.SHIN: _Segment("ankle", "stretch and bend the {} knee"),
    Placement.THIGH: _Segment("thigh", "lift the {} knee high and lower it"),
}


@dataclass(frozen=True)
class Site:
    """A segment of a limb, such as `forearm`, on one side of the body."""

    side: Side
    segment: Placement

    @classmethod
    def of(cls, placement: str, side: Side | None = None) -> "Site":
        """Return the site of `placement`, which lies on `side` unless it names its own side.

        Raises:
            InputError: If it is no place on a limb, or its side is unknown.
        """
        try:
            name = Placement(placement)
            named = next((each for each in Side if name.startswith(each)), None)
            segment = Placement(name.removeprefix(named or ""))
            option = _SEGMENTS[segment].option
        except (InputError, KeyError):
            places = ", ".join(each.option for each in _SEGMENTS.values())
            raise InputError(
                f"The gateway cannot use {placement}: use {places}, after left- or right-."
            ) from None
        if (side := named or side) is None:
            raise InputError(
                f"The side of {placement} is unknown: "
                f"give --side, or write left-{option} or right-{option}."
            )
        return cls(side, segment)

    def __str__(self) -> str:
        return f"{self.side} {_SEGMENTS[self.segment].word}"

    @property
    def movement(self) -> str:
        """The movement that singles out a sensor at this site, as an instruction."""
        return _SEGMENTS[self.segment].movement.format(self.side)

    @property
    def order(self) -> int:
        """The site's rank in the order of identification."""
        return list(_SEGMENTS).index(self.segment)

    def placement_for(self, side: Side) -> Placement:
        """Return the site's name in a recording of a task that is done with `side`."""
        return self.segment if side is self.side else Placement(self.side + self.segment)


def lead_site(task: Task, side: Side, sites: Collection[Site]) -> Site | None:
    """Return the one of `sites` that `task` is measured from on `side`, if there is one."""
    possible = (Site(side, segment) for segment in task.placements)
    return next((site for site in possible if site in sites), None)


def choose_lead(task: Task, side: Side | None, sites: Collection[Site]) -> Site:
    """Return the one of `sites` that `task` is measured from. `side` may be left to follow.

    Raises:
        InputError: If none suits the task, or no side is given and both would do.
    """
    leads = [
        site for each in Side if side in (each, None) and (site := lead_site(task, each, sites))
    ]
    if len(leads) > 1:
        raise InputError(f"The sensors allow {task.name} on either side: give --side.")
    if not leads:
        needed = Site(side or next((site.side for site in sites), Side.RIGHT), task.placements[0])
        place = needed if side else _SEGMENTS[needed.segment].word
        raise InputError(
            f"{task.name} needs a sensor on the {place}: "
            f"give --sensor {needed.side}-{_SEGMENTS[needed.segment].option}, for example."
        )
    return leads[0]
