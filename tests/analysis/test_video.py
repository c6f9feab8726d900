"""Anonymisation of a phone's video, and rendering of the avatar."""

import io
from dataclasses import replace

import av
import numpy as np
import pytest

from kinetar import InputError, animate
from kinetar.exports import mp4
from kinetar.simulate import Turning, simulate
from kinetar.video import anonymising, raster
from kinetar.video.anonymising import anonymise
from kinetar.video.edits import Edits, Region
from kinetar.video.rendering import render_frames
from tests.support.videos import FACE, SECRET, decode_frames, phone_video, stripe_contrast


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("a.mp4", {}),
        ("a.mp4", {"turned_deg": 90}),
        ("a.mp4", {"turned_deg": 180}),
        ("a.mp4", {"mirrored": True}),
        ("a.mp4", {"turned_deg": -90, "mirrored": True, "rate_hz": 120}),
        ("a.mov", {"turned_deg": -90}),
        ("a.webm", {}),
    ],
)
def test_an_anonymised_video_is_upright_trimmed_pixelated_and_without_metadata(
    tmp_path, name, stored
):
    source, target = phone_video(tmp_path / name, **stored), tmp_path / "out.mp4"
    assert SECRET.encode() in source.read_bytes()
    edits = Edits(pixelate=(Region(**FACE),), start_s=1, end_s=2)
    assert anonymise(source, target, edits) == pytest.approx(1, abs=0.04)

    pictures = decode_frames(target)
    assert len(pictures) == pytest.approx(min(60, stored.get("rate_hz", 30)), abs=1)
    assert [pictures[n][150, 10, 1] for n in (0, -1)] == pytest.approx([90, 140], abs=5)
    assert pictures[0].shape == (320, 180, 3)
    assert pictures[0][300, 20] == pytest.approx([255, 0, 0], abs=12)
    for face, hand in map(stripe_contrast, pictures):
        assert face < 5 < 100 < hand
    content = target.read_bytes()
    assert not any(trace in content for trace in (SECRET.encode(), b"+48.4", b"loci"))
    assert content.index(b"moov") < content.index(b"mdat")
    with av.open(target) as file:
        [stream] = file.streams
        assert (stream.codec.name, stream.format.name) == ("h264", "yuv420p")


@pytest.mark.parametrize(
    ("corrupt", "edits", "cause"),
    [
        (lambda _: b"", Edits(), "no MP4, MOV or WebM"),
        (lambda _: b"#EXTM3U\n#EXTINF:1,\nother.ts\n", Edits(), "no MP4, MOV or WebM"),
        (lambda content: content[: len(content) // 2], Edits(), "damaged or cut short"),
        (bytes, Edits(start_s=9), "No film lies between"),
        (bytes, Edits(start_s=2, end_s=1), "No film lies between"),
        (bytes, Edits(), "lasts over 2 s"),
    ],
)
def test_an_unusable_video_is_refused_with_its_cause(tmp_path, monkeypatch, corrupt, edits, cause):
    monkeypatch.setattr(anonymising, "MAX_DURATION_S", 2)
    source = phone_video(tmp_path / "a.mp4")
    source.write_bytes(corrupt(source.read_bytes()))
    with pytest.raises(InputError, match=cause):
        anonymise(source, tmp_path / "out.mp4", edits)


def test_triangles_cover_their_pixels_once_and_the_nearer_one_shows():
    square = np.array([[0.5, 0.5], [0.5, 6.5], [6.5, 6.5], [6.5, 0.5]])
    picture, z_buffer = np.zeros((8, 8, 3), np.uint8), np.full((8, 8), -np.inf, np.float32)
    for shift, depth, colour in ((3, 2, 200), (0, 1, 100)):
        points = np.column_stack([square + shift, np.full(4, depth)])
        raster.draw(
            picture, z_buffer, points, np.full((4, 3), colour), np.array([[0, 1, 2], [0, 2, 3]])
        )
    expected = np.zeros((8, 8))
    expected[1:7, 1:7], expected[4:, 4:] = 100, 200
    assert (picture[..., 0] == expected).all()


def test_the_filmed_avatar_shows_its_palm_when_the_hand_is_turned_up_and_marks_a_gap():
    animation = animate(simulate(Turning(cycles=3, lift=False)).recording, Turning.task)
    frames = np.array([np.argmin(animation.angle_deg), np.argmax(animation.angle_deg), 0])
    animation.angle_deg[0] = np.nan
    down, up, missing = (
        picture.astype(int) for _, picture in render_frames(animation, frames, 400)
    )
    teal = [((picture[..., 1] - picture[..., 0]) > 30).sum() for picture in (down, up)]
    assert teal[1] > 3 * teal[0] + 100
    assert missing.min() > 100 > down.min()

    short = replace(
        animation, rotations_xyzw=animation.rotations_xyzw[:12], angle_deg=animation.angle_deg[:12]
    )
    with av.open(io.BytesIO(mp4.encode(short))) as file:
        times_s = [frame.time for frame in file.decode(video=0)]
    assert times_s == pytest.approx(np.arange(12) / 60)
