"""A client that stands in for a phone, and streams a recording at the pace at which it was made.

Read `client.py` first.
"""
