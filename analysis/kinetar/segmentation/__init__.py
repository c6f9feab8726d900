"""Divides a repeated movement into strokes, and finds its bout and its halts.

A stroke is a movement in one direction, a cycle is two strokes, and a bout is the run of cycles
that makes up a task. Start with `bout.py`.
"""
