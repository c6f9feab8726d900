"""Constants of the MDS-UPDRS. This module imports nothing, so the command line can use it."""

MAX_MOTOR_TOTAL = 132
"""The highest possible sum of the motor examination (Part III)."""

RATED_CYCLES = 10
"""The number of repetitions on which a repeated movement is rated."""
