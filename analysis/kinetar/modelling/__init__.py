"""What every trained model shares: its file format, its parameter arrays and its test metrics.

Both the learned scorers (`kinetar.learning`) and daily wear's model build on this package, which
knows no task. Start with `files.py`.
"""
