"""The types and steps that all learning methods share.

Start with `learner.py`, the interface of a method, and `examples.py`, the data that it learns from.
"""
