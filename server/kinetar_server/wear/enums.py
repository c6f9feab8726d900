"""The task name of daily wear, in a module that the command line can import at no cost."""

DAILY_WEAR = "daily-wear"
"""The task name given to a recording of daily wear, which holds no instructed task."""
