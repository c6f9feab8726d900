"""Recordings and their visits: stored samples, the analysis queue and the assessments.

Read `kinds.py` first, then follow a recording through `intake.py`, `jobs.py` and `job_runner.py`.
Samples arrive through the packages `streaming`, `push` and `uploads`.
"""
