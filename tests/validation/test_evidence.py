"""The README and the validation page repeat each task's evidence from the task's definition."""

from pathlib import Path

from kinetar.tasks import TASKS
from kinetar.tasks.tapping.camera.evidence import OTHER_HOSPITAL

HEADER = (
    "| Task | Compared with clinicians' ratings of | Linear kappa (95 % interval) "
    "| Experts with each other | Thresholds chosen on that data |\n|---|---|---|---|---|"
)


def evidence_table():
    rows = []
    comparisons = [(task.title, task.evidence.rated) for task in TASKS.values()]
    for title, rated in [*comparisons, ("Finger tapping by camera", OTHER_HOSPITAL)]:
        if rated:
            low, high = rated.interval
            experts = rated.experts_kappa_linear
            cells = [
                title,
                rated.data,
                f"{rated.kappa_linear:.2f} ({low:.2f} to {high:.2f})",
                "Unknown" if experts is None else f"{experts:.2f}, on other videos",
                f"Yes; the kappa leaves out {rated.held_out} in turn" if rated.held_out else "No",
            ]
            rows.append(f"| {' | '.join(cells)} |")
    unrated = "; ".join(task.title for task in TASKS.values() if not task.evidence.rated)
    return "\n".join([HEADER, *rows, f"| {unrated}; Opening the fist by camera | Nothing | | | |"])


def test_the_readme_gives_every_task_s_evidence(figures):
    figures["evidence_table"] = evidence_table()
    figures["evidence_remarks"] = "\n".join(
        f"| {task.title} | {task.evidence.remarks} |" for task in TASKS.values()
    )
    readme = Path(__file__).parents[2] / "README.md"
    assert evidence_table() in readme.read_text(encoding="utf-8"), evidence_table()
