"""The states of a scorer's training."""

from enum import StrEnum


class TrainingState(StrEnum):
    QUEUED = "queued"
    TRAINING = "training"
    READY = "ready"
    FAILED = "failed"
