"""Finding out which virtual sensor is where. All movement is simulated."""

import asyncio
import math
from contextlib import aclosing

import pytest

from kinetar import InputError
from kinetar_server.gateway.identification import MOVE_CUE, STOP_CUE
from kinetar_server.gateway.sensors import WornSensors
from tests.server.gateway.running import wearing
from tests.support.virtual_gateway import ARMS, run_in_simulated_time, site_named, swinging
from tests.support.virtual_sensors import virtual_sensor


def identified(person, *sites, hear=None):
    """Return the virtual sensor that is taken for each of `sites`. Batteries tell them apart."""
    by_battery = dict(enumerate(person.room.sensors.values(), start=50))
    for battery_pct, sensor in by_battery.items():
        sensor.battery_pct = battery_pct

    async def find():
        asyncio.get_running_loop().speed = math.inf
        async with aclosing(WornSensors(person.room.radio(), hear or person.hear)) as sensors:
            await sensors.find([site_named(words) for words in sites], ())
            assert len(person.room.connected) == len(sites)
            return {site: by_battery[link.battery_pct] for site, link in sensors.links.items()}

    try:
        return run_in_simulated_time(find())
    finally:
        assert person.room.connected == set()


def stranger(*swings):
    sensor = virtual_sensor("movella-dot", swinging(*swings))
    sensor.play(0)
    return sensor


@pytest.mark.slow
@pytest.mark.parametrize("sites", [ARMS, ("left thigh", "left ankle", "left foot", "right wrist")])
def test_four_sensors_are_told_apart_beside_a_tremor_and_other_peoples_sensors(sites):
    others = [stranger((170, 1)), stranger()]
    person = wearing(*sites, others=others, tremor_deg={"right wrist": 60})
    assert identified(person, *reversed(sites)) == person.worn
    assert sum(line.startswith("To find") for line in person.heard) == 4


def test_the_wrist_that_moves_is_chosen_over_one_that_trembles_faster():
    person = wearing("left wrist", "right wrist", tremor_deg={"right wrist": 60})
    wrist = site_named("left wrist")
    assert identified(person, "left wrist") == {wrist: person.worn[wrist]}


@pytest.mark.parametrize("swings", [[], [(120, 0.8)]], ids=["resting", "moving"])
def test_a_lone_sensor_of_someone_else_is_not_taken(swings):
    with pytest.raises(InputError, match="left wrist was not identified"):
        identified(wearing(others=[stranger(*swings)]), "left wrist")


def test_a_sensor_that_follows_the_cues_once_by_chance_is_not_taken():
    person = wearing(others=[other := stranger()])

    def hear(line):
        person.hear(line)
        if line in (MOVE_CUE, STOP_CUE) and person.heard.count(line) == 1:
            other.play(person.room.now_s, swinging((120 * (line == MOVE_CUE), 0.8)))

    with pytest.raises(InputError, match="not identified"):
        identified(person, "left wrist", hear=hear)


@pytest.mark.slow
def test_two_sensors_that_move_together_are_not_guessed_between():
    with pytest.raises(InputError, match="move nothing else"):
        identified(wearing("left wrist", "left upper arm"), "left upper arm")
