"""Learned scorers in the server. docs/scorers.md is their manual."""
