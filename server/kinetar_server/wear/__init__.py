"""Daily wear: its parts, their rounds, and a patient's day."""
