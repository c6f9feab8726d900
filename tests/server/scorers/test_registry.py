"""Which scorer is in use after a roll back."""

from datetime import timedelta

from kinetar_server.core.clock import now
from kinetar_server.scorers import registry
from kinetar_server.scorers.enums import TrainingState
from kinetar_server.scorers.tables import ScorerRow


def test_a_roll_back_skips_a_scorer_that_learnt_from_a_patient_who_withdrew(database):
    stories = [("a", False), ("a", True), ("a", False), ("b", True)]
    with database.transaction() as session:
        oldest, _, newest, of_other_task = rows = [
            ScorerRow(
                task=task,
                rater=None,
                order={},
                state=TrainingState.READY,
                needs_retraining=withdrew,
                activated_at=now() - timedelta(10 - number),
            )
            for number, (task, withdrew) in enumerate(stories)
        ]
        session.add_all(rows)
        registry.roll_back(session, newest.uuid)
        assert [row.id for row in registry.active_scorers(session)] == [oldest.id, of_other_task.id]


def test_a_task_has_one_active_scorer_for_sensors_and_one_for_cameras(database):
    with database.transaction() as session:
        rows = [
            ScorerRow(
                task="a", rater=None, order=order, state=TrainingState.READY, activated_at=now()
            )
            for order in ({}, {"modality": "camera"})
        ]
        session.add_all(rows)
        assert {row.id for row in registry.active_scorers(session)} == {row.id for row in rows}
