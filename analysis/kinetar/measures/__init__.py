"""The measures that several kinds of task share. docs/measures.md defines each one.

Start with `repetition.py` for repeated movements, or `tremor.py` for tremor. A measure that only
one kind of task has lies in that kind's folder under `kinetar.tasks`.
"""
