"""The command, its settings and the Python API still accept what each release accepted."""

import pytest

from tests.release import command_line, python_api
from tests.release.goldens import RELEASES, ROOT, read_json

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(scope="module")
def interface():
    return command_line.describe()


def test_the_first_release_is_among_those_that_are_checked():
    assert ROOT / "0.1.0" in RELEASES


@each_release
def test_commands_keep_their_arguments_and_flags(release, interface):
    released = read_json(release / "commands.json")
    assert list(command_line.command_changes(released, interface["commands"])) == []


@each_release
def test_settings_keep_their_names_types_and_defaults(release, interface):
    released = read_json(release / "settings.json")
    assert command_line.setting_changes(released, interface["settings"]) == []


@each_release
def test_public_python_names_keep_their_signatures_and_members(release):
    released = read_json(release / "python-api.json")
    assert list(python_api.breaking_changes(released, python_api.describe())) == []
