"""One declarative entry per motor task. The first is the default."""

from kinetar.recording import Placement
from kinetar.tasks import measures, wording
from kinetar.tasks.entry import Entry, PhoneUse, Repetitive, Tremulous

_ARM = (Placement.FOREARM, Placement.HAND)
_SIMULATED_ONLY = "The measures have been checked on simulated movements only."
_AGAINST_ESSENTIAL_TREMOR = (
    "Its amplitude tells essential tremor from healthy wrists with an AUC of {}."
)
_OPEN_AND_CLOSE = measures.butt("cycles", "outward_deg_s", "inward_deg_s")


def _timed(placement: Placement, duration_s: float, words: wording.Wordings) -> PhoneUse:
    return PhoneUse(placement=placement, cycles=None, longest_s=duration_s, wording=words)


CATALOGUE = (
    Entry(
        name="pronation-supination",
        item="3.6",
        title="Hand turning",
        instructions=(
            "Sit with your hand on your thigh, palm down. Raise the arm straight ahead. Flip the "
            "hand over and back ten times, with big, quick turns. Then rest it on your thigh again."
        ),
        placements=_ARM,
        optional_placements=(Placement.UPPERARM,),
        engine=Repetitive(contact=None, least_stroke_deg=4, largest_stroke_deg=270),
        measures=(
            *measures.REPETITION,
            *measures.TREMOR,
            *measures.PIRO,
            *measures.SANCHEZ,
            *measures.butt("cycles", "amplitude_deg", "outward_deg_s", "inward_deg_s"),
        ),
        pose="turning",
        evidence="The angle has been checked against optical markers on one healthy arm.",
        phone=PhoneUse(placement=Placement.HAND, cycles=10, longest_s=60, wording=wording.TURNING),
    ),
    Entry(
        name="finger-tapping",
        item="3.4",
        title="Finger tapping",
        instructions=(
            "Wear the sensor on the tip of the index finger, and a second, if there is one, on the "
            "thumb. Open the two wide and snap them together, quickly, ten times or more."
        ),
        placements=(Placement.INDEX,),
        optional_placements=(Placement.THUMB,),
        engine=Repetitive(contact="fingers", least_stroke_deg=2.5, largest_stroke_deg=150),
        measures=(*measures.REPETITION, *measures.THUMB, *_OPEN_AND_CLOSE),
        pose="pinch",
        evidence="It tells healthy people from people with parkinsonism with an AUC of 0.98.",
        phone=None,
    ),
    Entry(
        name="hand-movements",
        item="3.5",
        title="Opening the fist",
        instructions=(
            "Wear the sensor on the tip of the index finger. Hold up a fist, spring it wide open "
            "and clench it again, quickly, ten times or more."
        ),
        placements=(Placement.INDEX,),
        optional_placements=(),
        engine=Repetitive(contact="fingers", least_stroke_deg=4, largest_stroke_deg=320),
        measures=(*measures.REPETITION, *_OPEN_AND_CLOSE),
        pose="fist",
        evidence=_SIMULATED_ONLY,
        phone=None,
    ),
    Entry(
        name="toe-tapping",
        item="3.7",
        title="Toe tapping",
        instructions=(
            "Wear the sensor on top of the foot, and sit with the foot flat. Leave the heel down, "
            "and beat the floor with the front of the foot, high and quickly, ten times or more."
        ),
        placements=(Placement.FOOT,),
        optional_placements=(),
        engine=Repetitive(contact="floor", least_stroke_deg=1, largest_stroke_deg=70),
        measures=(*measures.REPETITION, *measures.butt("cycles", "amplitude_deg")),
        pose="toe",
        evidence=_SIMULATED_ONLY,
        phone=None,
    ),
    Entry(
        name="leg-agility",
        item="3.8",
        title="Stomping",
        instructions=(
            "Wear or hold the sensor on the thigh, and sit with both feet flat. Lift the knee and "
            "bring the foot down, high and quickly, ten times or more."
        ),
        placements=(Placement.THIGH,),
        optional_placements=(),
        engine=Repetitive(contact="floor", least_stroke_deg=0.8, largest_stroke_deg=60, rises=True),
        measures=(
            *measures.REPETITION,
            *measures.butt("mean_power_m2_s3", "fundamental_hz", "peak_power_m2_s3"),
        ),
        pose="stomp",
        evidence=_SIMULATED_ONLY,
        phone=_timed(Placement.THIGH, 10, wording.STOMPING),
    ),
    Entry(
        name="postural-tremor",
        item="3.15",
        title="Tremor with the arm out",
        instructions="Hold the arm out ahead of you, palm down, for ten seconds or more.",
        placements=_ARM,
        optional_placements=(),
        engine=Tremulous(phase="hold"),
        measures=measures.TREMOR,
        pose="outstretched",
        evidence=_AGAINST_ESSENTIAL_TREMOR.format(0.87),
        phone=_timed(Placement.HAND, 15, wording.OUTSTRETCHED),
    ),
    Entry(
        name="kinetic-tremor",
        item="3.16",
        title="Tremor in movement",
        instructions=(
            "Reach far out, bring the finger slowly to your nose, and reach out again. "
            "Go on for ten seconds or more."
        ),
        placements=_ARM,
        optional_placements=(),
        engine=Tremulous(phase="movement"),
        measures=measures.TREMOR,
        pose="nose",
        evidence=_AGAINST_ESSENTIAL_TREMOR.format(0.88),
        phone=_timed(Placement.HAND, 15, wording.TO_THE_NOSE),
    ),
    Entry(
        name="rest-tremor",
        item="3.17",
        title="Tremor at rest",
        instructions="Sit at ease, with the hands lying loose, for ten seconds or more.",
        placements=(*_ARM, Placement.THIGH),
        optional_placements=(),
        engine=Tremulous(phase="rest"),
        measures=(
            *measures.TREMOR,
            *measures.CONSTANCY,
            *measures.butt("accel_tremor_power_pct", "gyro_tremor_power_pct"),
        ),
        pose="resting",
        evidence=_AGAINST_ESSENTIAL_TREMOR.format(0.76),
        phone=_timed(Placement.HAND, 20, wording.RESTING),
    ),
)
