"""The patient's page explains each cause of a missing score, and hurries nobody who stands."""

import re
from pathlib import Path

from kinetar.tasks import TASKS

ROOT = Path(__file__).parents[2]
# These codes are only ever warnings.
WARNINGS = """accel-clipped accel-dead brief-tremor estimated-amplitude few-cycles
freezing-not-measured impossible-values inputs-changed may-be-tremor moved no-accelerometer
no-ankle-gyroscope not-worn scorer-unused sensor-unused several-bouts speed-not-measured stray-times
support-assumed unaligned-clocks unlike-training very-still"""


def test_every_code_is_a_mere_warning_or_has_a_text_in_each_language():
    library = "".join(path.read_text() for path in (ROOT / "analysis").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"([a-z-]+)"', library))
    assert {"still", "involuntary-movement"} <= codes
    texts = (ROOT / "viewer/patient/core/text.ts").read_text()
    english, german = re.findall(r"^  unusable: \{$(.*?)^  \},$", texts, re.DOTALL | re.MULTILINE)
    for section in (english, german):
        explained = set(re.findall(r'^    "?([a-z-]+)"?:', section, re.MULTILINE))
        assert codes - explained - set(WARNINGS.split()) == set()


HURRY = re.compile(
    r"hurry|quick|fast\b|faster|rapid|brisk|at once|right away|immediately"
    r"|schnell|beeil|zügig|rasch|sofort",
    re.IGNORECASE,
)
# These describe a sensor's range, and ask for nothing.
_TOO_FAST = re.compile("too fast for|zu schnell für")


def test_nothing_around_a_standing_task_asks_the_patient_to_hurry():
    paths = [ROOT / f"viewer/patient/{part}/text.ts" for part in ("core", "standing", "bluetooth")]
    texts = [re.sub(r"^\s*(//|/?\*).*", "", each.read_text(), flags=re.MULTILINE) for each in paths]
    for task in TASKS.values():
        if task.standing:
            texts += [
                task.instructions,
                *(f"{use.wording}" for use in (task.phone, task.worn) if use),
            ]
    assert len(texts) > len(paths)
    assert HURRY.findall(_TOO_FAST.sub("", " ".join(texts))) == []
