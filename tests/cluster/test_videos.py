"""Videos that nodes share. moto stands in for an S3-compatible store."""

import io
import sys

import boto3
import pytest

from tests.server.study_setup import Study, consenting
from tests.support.server import kinetar
from tests.support.services import Service
from tests.support.videos import decode_frames, phone_video


class ObjectStore(Service):
    def command(self) -> list[object]:
        return [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", self.port]


@pytest.fixture
def bucket(monkeypatch):
    with ObjectStore() as store:
        for name, value in {
            "ENDPOINT_URL": f"http://127.0.0.1:{store.port}",
            "ALLOW_HTTP": "true",
            "ACCESS_KEY_ID": "key",
            "SECRET_ACCESS_KEY": "s3-secret",
            "DEFAULT_REGION": "us-east-1",
        }.items():
            monkeypatch.setenv(f"AWS_{name}", value)
        yield store, boto3.resource("s3").create_bucket(Bucket="clinic")


@pytest.fixture(params=["folder", "bucket"])
def shelf(request, tmp_path):
    """The setting, and what counts the files there."""
    if request.param == "folder":
        return tmp_path / "shared", lambda: len([*(tmp_path / "shared").iterdir()])
    _, bucket = request.getfixturevalue("bucket")
    return "s3://clinic/videos", lambda: len([*bucket.objects.filter(Prefix="videos/")])


@pytest.fixture
def video(tmp_path):
    return phone_video(tmp_path / "a.mp4", duration_s=1).read_bytes()


async def test_a_video_given_to_one_node_is_served_saved_and_erased_by_another(
    cluster, shelf, video, tmp_path
):
    place, count_files = shelf
    first, second = cluster.node(videos=place), cluster.node(videos=place)
    here, there = await cluster.browser(first, "admin"), await cluster.browser(second, "admin")
    code, [recording] = await consenting(first, here, 1)
    study = await Study.draft(here, [recording])
    for _ in range(2):
        assert (await study.attach(recording, video))[0] == 204
    assert count_files() == 1
    first.kill()

    path = f"/api/v1{study.path}/entries/{recording}/video"
    content = await (await there.http.get(path)).read()
    assert decode_frames(io.BytesIO(content))
    part = await there.http.get(path, headers={"Range": "bytes=-100"})
    assert (part.status, await part.read()) == (206, content[-100:])
    kinetar("backup", "-o", tmp_path / "a.zip", **second.settings).check_returncode()
    await there.do("DELETE", f"/patients/{code}")
    assert count_files() == 0

    kinetar("restore", tmp_path / "a.zip", "--data", tmp_path / "one").check_returncode()
    assert [file.read_bytes() for file in (tmp_path / "one/videos").iterdir()] == [content]


async def test_a_bucket_that_is_away_fails_an_upload_but_no_withdrawal(cluster, bucket, video):
    node = cluster.node(videos="s3://clinic")
    admin = await cluster.browser(node, "admin")
    code, [recording] = await consenting(node, admin, 1)
    study = await Study.draft(admin, [recording])
    await study.attach(recording, video)
    bucket[0].kill()
    status, problem = await study.attach(recording, video)
    assert (status, "KINETAR_VIDEOS" in problem["message"]) == (503, True)
    await admin.do("PUT", f"/patients/{code}/consent", research=False)
    assert (await study.get())["entries"] == []
    assert "s3-secret" not in node.output
