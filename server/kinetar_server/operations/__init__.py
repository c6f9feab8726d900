"""Health checks, Prometheus metrics, the public description of the site and the task list.

Read `routes.py` first.
"""
