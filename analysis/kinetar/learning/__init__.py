"""Scorers that learn from ratings. docs/scorers.md is their manual."""
