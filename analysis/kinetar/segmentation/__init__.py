"""Finds the bout, its strokes and halts, the phases around it, and the side."""
