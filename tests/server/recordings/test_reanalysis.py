import json

import pytest

from kinetar import assess
from kinetar_server.app.hooks import RECORDING_HOOKS
from kinetar_server.app.kinds import RECORDING_KINDS
from kinetar_server.recordings import jobs, results
from kinetar_server.recordings.kinds import SCORED_TASK
from kinetar_server.recordings.tables import RecordingRow
from kinetar_server.streaming import queries as streams
from tests.server.clients import TASK, sample_recording
from tests.server.sample_rows import fill_initial_tables
from tests.server.stores import add_analysed, add_queued, add_stream, contents, sql
from tests.support.server import kinetar


def reanalyze(tmp_path, *options):
    run = kinetar("reanalyze", "--data", tmp_path / "data", "--json", *options)
    return run.returncode, list(map(json.loads, run.stdout.splitlines()))


@pytest.mark.slow
def test_new_rules_change_the_scores_asked_for_and_nothing_that_people_made(database, tmp_path):
    database.write_blocking(fill_initial_tables)
    rules = tmp_path / "rules.toml"
    rules.write_text(f"[{TASK}]\ninterruptions = [0.2, 0.5, 0.9]\n")
    before = database.read_blocking(contents)

    status, foreseen = reanalyze(tmp_path, "--patient", "P-1", "--rules", rules, "--dry-run")
    assert [(each["score_before"], each["score"]) for each in foreseen] == [(1, 3)] * 6 + [(3, 3)]
    assert (status, database.read_blocking(contents)) == (0, before)

    assert reanalyze(tmp_path, "--patient", "P-1", "--rules", rules) == (0, foreseen)
    after = database.read_blocking(contents)
    assert {table for table in after if after[table] != before[table]} == {
        "results",
        "changes",
        "audit",
    }
    scores = database.read_blocking(sql, "SELECT score FROM results ORDER BY recording_id")
    assert (scores, after["changes"]) == ([(1,)] + [(3,)] * 7, [])


def test_a_parked_recording_is_rescued_and_one_that_fails_stays_as_it_was(database, tmp_path):
    write = database.write_blocking
    write(add_analysed)
    rescued, empty = write(add_queued), write(add_stream)
    write(streams.close_stream, empty, RECORDING_HOOKS, complete=True)
    for key in (rescued, empty):
        write(jobs.fail, write(jobs.next_queued, RECORDING_KINDS, key), "It crashed.")

    status, [good, bad] = reanalyze(tmp_path, "--failed")
    assert (status, good["error"], "No samples arrived" in bad["error"]) == (1, None, True)
    assert write(results.require_assessment, rescued) == assess(sample_recording(), TASK)
    states = write(sql, "SELECT state, failure FROM recordings ORDER BY id")
    assert states == [("analysed", None)] * 2 + [("failed", "It crashed.")]


def test_a_result_is_not_replaced_for_a_recording_that_has_changed_meanwhile(database):
    write = database.write_blocking
    key = write(add_analysed)
    seen = write(lambda session: session.get(RecordingRow, key))
    write(sql, "UPDATE recordings SET revision = revision + 1")
    assert not write(jobs.replace_result, seen, SCORED_TASK, assess(sample_recording(), TASK))
