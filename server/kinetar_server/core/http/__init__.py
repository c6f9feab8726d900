"""HTTP plumbing: input validation, error responses, downloads, security headers and metrics.

Read `context.py` first.
"""
