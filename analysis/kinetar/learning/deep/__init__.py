"""Singh et al.'s method: an XceptionTime network with self-supervised pre-training.

This is the only package that imports torch. Start with `learner.py`.
"""
