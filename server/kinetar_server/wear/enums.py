"""The task name of daily wear, in a module that the command line can import at no cost."""

DAILY_WEAR = "daily-wear"
"""Stands for the task of a recording that holds none."""
