"""Says in sentences what a replay shows although no sensor measured it."""

from collections.abc import Collection

from kinetar.recording import Placement
from kinetar.results import AssumedShare
from kinetar.tasks.standing.pose.course import Course
from kinetar.tasks.standing.pose.footsteps import LONGEST_STEP_M, Move

_UNSIDED = {Placement.POCKET, Placement.THIGH, Placement.SHIN, Placement.FOOT, Placement.FOREARM}
_ARMS = ("arm", "hand")

NOT_ON_FEET = "No time on the feet was found, so the avatar stays seated."
UNKNOWN_FRONT = "The sensor did not show which way is forwards, so a lean may point another way."
MEASURED_LEGS = (
    "The way across the floor follows from the legs' angles and the avatar's own proportions."
)


def of_sensors(placements: Collection[Placement], side: str, is_side_given: bool) -> list[str]:
    """Return what is assumed about the body, given its sensors' `placements` and their `side`."""
    sentences = []
    if not any(each.endswith(_ARMS) for each in placements):
        sentences.append("The arms were not measured. They hang still, even if the person's swung.")
    elif sum(each.endswith("upperarm") for each in placements) < 2:
        sentences.append("An upper arm without a sensor hangs, unless its forearm takes it back.")
    if not {Placement.LOWERBACK, Placement.PELVIS} & set(placements):
        sentences.append("The trunk's posture is assumed, and so is its lean in rising or sitting.")
    sentences.append("The person's usual posture is shown as upright, so a stoop does not show.")
    if not is_side_given and (unsided := sorted(_UNSIDED & set(placements))):
        sentences.append(f"The {' and the '.join(unsided)} sensor is taken to be on the {side}.")
    return sentences


def assumed_step_lengths(course: Course) -> AssumedShare:
    """Return how many of the steps of a `course` are shown with a length that was not measured."""
    measured = [step.length_measured for step in course.steps]
    if course.on_the_spot or all(measured):
        return "none"
    return "some" if any(measured) else "all"


def of_steps(course: Course, moves: list[Move]) -> list[str]:
    """Return what is assumed about the legs, when they make the `moves` of a `course`."""
    steps, sentences = course.steps, []
    if steps:
        sentences += [
            "The steps' times and the heading are measured. The steps' width and height, and the "
            "bending of legs without a sensor, are assumed and the same on both sides.",
            "The last step before a halt is shown to bring the feet side by side.",
        ]
    if course.on_the_spot:
        sentences.append("The person is taken to stay on one spot.")
    elif (share := assumed_step_lengths(course)) == "some":
        sentences.append("Some steps' lengths are assumed, such as the first or those at a gap.")
    elif share == "all":
        sentences.append("The steps' lengths are assumed, or rest on an assumed body height.")
    if not course.on_the_spot and any(step.length_m > LONGEST_STEP_M for step in steps):
        sentences.append(f"Steps are shortened to the avatar's reach of {LONGEST_STEP_M} m.")
    if any(step.side is None and step.sensor_leg is None for step in steps):
        sentences.append("Which foot made a step is not known, so the feet take turns.")
    if not all(move.is_found for move in moves):
        sentences.append(
            "Where the body turns although no step was found, the feet are moved round just above "
            "the floor. These moves are not counted as steps, and leave no footprint."
        )
    if course.assumes_transition:
        sentences.append("A rise or a sitting was not found, and is assumed between the others.")
    return sentences
