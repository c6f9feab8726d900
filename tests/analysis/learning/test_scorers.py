"""Model files, and scoring with them."""

import io
import json
from dataclasses import replace
from functools import cache
from zipfile import ZipFile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetar import InputError, Recording, Scorer, Sensor, assess
from kinetar.learning.core.settings import Method, Selection, Settings
from kinetar.learning.methods import FEATURE_METHODS
from kinetar.learning.reading import read_examples
from kinetar.learning.scorer import train
from kinetar.progress import ignore_progress
from kinetar.simulate import Turning, simulate
from tests.support.examples import (
    labelled_folder,
    simulated_recording,
    synthetic_examples,
    with_changes,
)
from tests.support.server import kinetar

TASK = Turning.task
EXAMPLES = synthetic_examples(16, 2, noise_features=1)


@cache
def trained(method):
    return train(EXAMPLES, Settings(method=method, selection=Selection.ALL))


def edited(content: bytes, name: str, change) -> bytes:
    result = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(result, "w") as new:
        for member in old.namelist():
            data = old.read(member)
            if member == f"{name}.npy":
                np.save(saved := io.BytesIO(), change(np.load(io.BytesIO(data))))
                data = saved.getvalue()
            elif member == name:
                data = json.dumps(change(json.loads(data)))
            new.writestr(member, data)
    return result.getvalue()


@pytest.mark.parametrize("method", FEATURE_METHODS)
def test_a_model_survives_a_round_trip_through_its_file(method):
    before = trained(method)
    after = Scorer.unpack(before.pack())
    assert after.card == before.card
    assert list(map(after.score_example, EXAMPLES.items)) == list(
        map(before.score_example, EXAMPLES.items)
    )


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("left", lambda left: np.where(left > 0, 0, left), "indices lead nowhere"),
        ("feature", lambda feature: feature + 99, "indices lead nowhere"),
        ("threshold", lambda values: values[1:], "wrong shape"),
        ("threshold", lambda values: values * np.nan, "not finite"),
        ("threshold", lambda values: values + 1, "not those that it is named after"),
        ("threshold", lambda values: np.array([print], dtype=object), "pickle"),
        ("manifest.json", lambda manifest: manifest | {"format": 2}, "newer Kinetar"),
        ("manifest.json", lambda manifest: manifest | {"card": {}}, "its card is wrong"),
    ],
)
def test_a_damaged_model_is_refused(name, change, cause):
    with pytest.raises(InputError, match=cause):
        Scorer.unpack(edited(trained(Method.TREE).pack(), name, change))


@settings(max_examples=150)
@given(st.floats(0, 1, exclude_max=True), st.integers(0, 8))
def test_a_flipped_bit_or_a_truncation_is_rejected_or_harmless(where, bit):
    content = bytearray(packed())
    place = int(where * len(content))
    content[place:] = b"" if bit == 8 else bytes([content[place] ^ 1 << bit]) + content[place + 1 :]
    try:
        loaded = Scorer.unpack(bytes(content))
    except InputError:
        return
    assert loaded.pack() == packed()


@cache
def packed():
    return trained(Method.LOGISTIC).pack()


def test_what_is_far_from_the_training_data_is_flagged():
    scorer, usual = trained(Method.LOGISTIC), EXAMPLES.items[0]
    values = {name: [each.measures[name] for each in EXAMPLES.items] for name in ("f0", "f1")}

    def warned(**measures):
        found = scorer.score_example(replace(usual, measures={**usual.measures, **measures}))
        return " ".join(f"{each.code}: {each.message}" for each in found.warnings)

    assert not any(scorer.score_example(each).warnings for each in EXAMPLES.items)
    assert "f0 (1000) is out of range" in warned(f0=1000)
    assert "f2 is missing" in warned(f2=None)
    assert "do not go together" in warned(f0=max(values["f0"]), f1=max(values["f1"]))
    assert "scorer-unused" in warned(f0=None, f1=None)


@pytest.mark.slow
def test_from_a_labelled_folder_to_a_model_that_scores_files(tmp_path):
    folder, model = labelled_folder(tmp_path), tmp_path / "turning.model"
    options = ("--task", TASK, "--method", "logistic", "--medium", "video", "--json")
    card = json.loads(kinetar("train", folder, "-o", model, *options).stdout)
    assert (card["task"], card["medium"], card["simulated"]) == (TASK, "video", True)
    assert card["evaluation"]["raters"]["rater_against_rater"]["accuracy"] == pytest.approx(11 / 12)
    assert card["evaluation"]["mae"] < card["evaluation"]["rules"]["mae"]

    command = ("analyze", folder / "1.csv", "--task", TASK, "--model", model, "--json")
    result = json.loads(kinetar(*command).stdout)
    assert (result["score"], result["scorer"]) == (2, card["name"])
    assert result["validation"].startswith("Trained on SIMULATED data.")
    rows = map(json.loads, kinetar("predict", model, folder, "--json").stdout.splitlines())
    assert [row["score"] for row in rows] == [1, 2, 3] * 4
    assert json.loads(kinetar("predict", model, folder / "2.csv", "--json").stdout)["score"] == 3

    scorer = Scorer.load(model)
    [sensor] = simulated_recording(0, 0)[0].sensors.values()
    still = Sensor(sensor.time_s[:80], gyro_rads=sensor.gyro_rads[:80])
    assert assess(Recording({"forearm": still}), TASK, scorer=scorer).score is None
    frantic = simulate(Turning(frequency_hz=3.5, amplitude_deg=60, halts=4)).recording
    assert "unlike-training" in [
        each.code for each in assess(frantic, TASK, scorer=scorer).warnings
    ]
    with pytest.raises(InputError, match="train one for rest-tremor"):
        assess(frantic, "rest-tremor", scorer=scorer)


def read(tmp_path, content: str, encoding="utf-8"):
    (tmp_path / "table.csv").write_text(content, encoding=encoding)
    return read_examples(tmp_path / "table.csv", None, with_windows=False, progress=ignore_progress)


def test_a_table_reads_the_same_however_it_was_saved(tmp_path):
    clean = "subject,score,speed,note,rater_Ä\na,1,1234.5,x,1\nA,,0.25,y,\nb,3,,z,4\n"
    saved = (
        "Study\n\n Patient ID ;SCORE;speed;note;rater_Ä\n"
        "a;1,0;1.234,5;x;1\nA;NA;0,25;y;x\nb;3;#N/A;z;4\n;;\n"
    )
    for found in (read(tmp_path, clean), read(tmp_path, saved, "cp1252")):
        assert [(e.subject, e.label, e.measures, e.ratings) for e in found.items] == [
            ("a", 1, {"speed": 1234.5}, {"Ä": 1}),
            ("a", None, {"speed": 0.25}, {}),
            ("b", 3, {"speed": None}, {"Ä": 4}),
        ]
        assert "note holds no numbers" in found.notes[0]
    groups = read(tmp_path, "subject,group,f\na,PD,1\nb,Control,2\nc,pd,3\n")
    assert (groups.groups[0], groups.labels.tolist()) == ("Control", [1, 0, 1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2\n", "No header names"),
        ("subject,score,f\n", "0 rows"),
        ("subject,score,f\na,1.5,2\n", "Line 2 has '1.5' in the column score"),
        ("subject,score,f\n,1,2\n", "Line 2 names no subject"),
        ("subject,score,f\na,1,2\nb,1,3\nc,1,inf\n", "Line 4 has 'inf' in the column f"),
        ("subject,score,file\na,1,gone.csv\n", "Line 2: It names no task"),
        ("subject,group,f\na,x,1\nb,y,1\nc,z,1\n", "3 groups"),
    ],
)
def test_an_unusable_table_names_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_the_card_warns_of_label_leakage_and_of_a_model_worse_than_the_rules():
    leaky = with_changes(
        EXAMPLES,
        lambda each: {
            "measures": {**each.measures, "updrs": 3.0 - each.label},
            "rules": (each.label, each.label),
        },
    )
    card = train(leaky, Settings(method=Method.LOGISTIC)).card
    assert card.evaluation.doubts == [
        "The rules did better, with a mean error of 0.00.",
        "The feature updrs only repeats the label, it seems: leave it out.",
    ]
    assert "The rules did better" in card.validation
