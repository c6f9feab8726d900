"""Damage ends in a result or in one line that explains, and excess is refused early."""

import gzip
import json
from dataclasses import asdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetar import InputError, ReadOptions, read, read_all
from kinetar.readers import limits
from kinetar.readers.containers import NamedBytes
from kinetar.readers.summary import summarise
from tests.support.exports import EXPORTS
from tests.support.writers import assert_is_the_take, save, workbook, zipped

PLAIN = EXPORTS["plain"]["a.csv"]
_TOKENS = [
    *b'\0 \n , ; \t " . - e 0 1e308 -1e308 1e-320 nan inf x : [ { \xff 99:99'.split(b" "),
    b"",
]
_EDITS = st.lists(
    st.tuples(
        st.integers(0, 400) | st.integers(0, 10**6),
        st.sampled_from([0, 1, 2, 9, 200, 10**6]),
        st.sampled_from(_TOKENS) | st.binary(max_size=8),
    ),
    min_size=1,
    max_size=4,
)
_COLUMNS = st.none() | st.permutations("12345").map(lambda order: tuple(order[:3]))
_OPTIONS = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    device=st.none(),
    time=st.sampled_from([None, "1", "2"]),
    rate_hz=st.none(),
    accel=_COLUMNS,
    gyro=_COLUMNS,
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=600)
@given(st.sampled_from(sorted(EXPORTS)), st.integers(0, 5), _EDITS, _OPTIONS)
def test_damage_never_ends_in_a_traceback(case, victim, edits, options):
    files = [
        NamedBytes(
            name, bytearray(content[:6000].encode() if isinstance(content, str) else content)
        )
        for name, content in EXPORTS[case].items()
    ]
    content = files[victim % len(files)].content
    for place, length, replacement in edits:
        start = place % (len(content) + 1)
        content[start : start + length] = replacement
    try:
        outcome = json.dumps(asdict(summarise(read_all(files, options=options))), allow_nan=False)
    except InputError as error:
        outcome = str(error)
    assert len(outcome.splitlines()) == 1


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)} if depth > 1 else {"a.csv": PLAIN})


_ROWS = b"t,gx,gy,gz\n" + b"0,1,2,3\n" * 2**22
EXCESS = {
    "a zip that swells": (lambda: zipped({"a.csv": _ROWS}), "200 times its size"),
    "a gzip that swells": (lambda: gzip.compress(_ROWS), "200 times its size"),
    "members": (lambda: zipped({f"{n}.csv": "" for n in range(10_001)}), "10,000 files"),
    "nesting": (lambda: nested(4), "3 archives"),
    "nested gzip": (lambda: gzip.compress(gzip.compress(gzip.compress(nested(1)))), "3 archives"),
    "a line": (lambda: b"t,gx,gy,gz\n" + b"1," * 10**6, "characters in a line"),
    "nested JSON": (lambda: b'[{"a":' + b"[" * 10**6, "no list of records"),
    "sensors": (
        lambda: (
            b"device,t (s),gx (dps),gy (dps),gz (dps)\n"
            + b"".join(b"d%d,0,1,2,3\n" % number for number in range(65))
        ),
        "64 sensors",
    ),
}


@pytest.mark.parametrize(("make", "cause"), EXCESS.values(), ids=EXCESS)
def test_excess_is_refused_with_the_limit(make, cause):
    with pytest.raises(InputError, match=cause):
        read(make())


def test_the_deepest_nesting_that_is_allowed_is_read():
    assert_is_the_take(read(nested(3)))
    assert_is_the_take(read(gzip.compress(gzip.compress(PLAIN.encode()))))


def test_a_file_too_large_is_refused_unread(tmp_path):
    with (path := tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="more than 4,096 MiB"):
        read(path)


@pytest.mark.parametrize(
    ("limit", "files"),
    [
        ("MAX_TOTAL_BYTES", {"a.zip": zipped({"a.csv": PLAIN, "b.csv": PLAIN})}),
        ("MAX_FILE_BYTES", {"a.gz": gzip.compress(2 * PLAIN.encode())}),
        ("MAX_HELD_BYTES", {"a.xlsx": workbook({"a": [[PLAIN[:30000]]] * 9})}),
        ("MAX_HELD_BYTES", EXPORTS["sensor-logger JSON"]),
    ],
    ids=["in all", "unpacked", "workbook", "JSON"],
)
def test_sizes_count_as_unpacked(limit, files, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, len(PLAIN) * 3 // 2)
    with pytest.raises(InputError, match="holds more than"):
        read(save(files, tmp_path))


def test_names_in_an_archive_lead_nowhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shadow = {"__MACOSX/._a.csv": b"\0\5\26\7" * 9}
    assert_is_the_take(read(zipped({"../../a.csv": PLAIN, **shadow})))
    assert list(tmp_path.parent.glob("a.csv")) == list(tmp_path.iterdir()) == []
