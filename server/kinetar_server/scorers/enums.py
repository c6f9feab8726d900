"""The states of a scorer's training."""

from enum import StrEnum


class TrainingState(StrEnum):
    """How far the training of a scorer has come."""

    QUEUED = "queued"
    TRAINING = "training"
    READY = "ready"
    FAILED = "failed"
