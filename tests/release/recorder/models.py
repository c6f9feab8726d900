"""Trains the released model files, with the `kinetar` command, on simulated people."""

from pathlib import Path

from tests.release.recorder import signals
from tests.release.server import run_kinetar

# `auto` only chooses among these, and `xceptiontime` needs the optional torch.
_SKIPPED_METHODS = ("auto", "xceptiontime")
# On all features, the file of an `svr` would take 700 KB.
_FURTHER_OPTIONS = {"svr": ("--selection", "lasso")}


def train_scorers(methods: list[str], scratch: Path, output: Path) -> None:
    """Write a model of hand turning for each method into `output`, named after the method."""
    lines = ["file,subject,rater_A,simulated"]
    for subject in range(12):
        level = subject % 3
        (scratch / f"{subject}.csv").write_bytes(signals.as_csv(signals.turning(level, subject)))
        lines.append(f"{subject}.csv,s{subject},{level + 1},1")
    (scratch / "labels.csv").write_text("\n".join(lines))
    for method in methods:
        if method not in _SKIPPED_METHODS:
            options = ("--task", signals.TURNING, "--method", method)
            options += _FURTHER_OPTIONS.get(method, ())
            run_kinetar("train", scratch, *options, "--output", output / f"{method}.model")


def train_wear_model(scratch: Path, output: Path) -> None:
    """Write `daily-wear.model` into `output`."""
    lines = ["subject,total,state,wrist_file,simulated"]
    for subject in range(10):
        best, change = 10 + subject, (3, 8, 13, 24)[subject % 4]
        for state, total in (("on", best), ("off", best + change), ("", best + 1)):
            name = f"{subject}-{total}.csv"
            (scratch / name).write_bytes(signals.as_csv(signals.daily_wear(total, 40, subject)))
            lines.append(f"s{subject},{total},{state},{name},1")
    (table := scratch / "totals.csv").write_text("\n".join(lines))
    run_kinetar("train", table, "--task", "daily-wear", "--output", output / "daily-wear.model")
