"""The patient's page explains every cause for which the library can withhold its score."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
# These codes are only ever warnings.
WARNINGS = """accel-clipped brief-tremor accel-dead estimated-amplitude few-cycles impossible-values
inputs-changed may-be-tremor moved no-accelerometer no-ankle-gyroscope no-gravity not-worn
scorer-unused sensor-unused several-bouts stray-times unaligned-clocks unlike-training very-still"""


def test_every_code_is_a_mere_warning_or_has_a_text_in_each_language():
    library = "".join(path.read_text() for path in (ROOT / "analysis").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"([a-z-]+)"', library))
    assert {"still", "involuntary-movement"} <= codes
    texts = (ROOT / "viewer/patient/core/text.ts").read_text()
    english, german = re.findall(r"^  unusable: \{$(.*?)^  \},$", texts, re.DOTALL | re.MULTILINE)
    for section in (english, german):
        explained = set(re.findall(r'^    "?([a-z-]+)"?:', section, re.MULTILINE))
        assert codes - explained - set(WARNINGS.split()) == set()
