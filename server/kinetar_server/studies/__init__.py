"""Blinded studies of avatar against video. docs/studies.md is their manual."""
