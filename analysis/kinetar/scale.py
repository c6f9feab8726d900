"""The range of the MDS-UPDRS. This module imports nothing, so the command line can use it."""

MAX_MOTOR_TOTAL = 132
"""The highest possible sum of the motor examination (Part III)."""
