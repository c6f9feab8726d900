"""The callback through which long computations report their progress."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""A callback that receives the fraction done, from 0 to 1, and a name for the current stage."""


def ignore_progress(fraction: float, stage: str) -> None:
    """Ignore a progress report. This is the default `Progress`."""


def sub_progress(progress: Progress, start: float, end: float) -> Progress:
    """Return a callback for one part of a job, which maps 0 to 1 onto `start` to `end`.

    Args:
        progress: The callback of the whole job.
        start: The fraction of the job that is done when the part starts.
        end: The fraction of the job that is done when the part ends.
    """
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)
