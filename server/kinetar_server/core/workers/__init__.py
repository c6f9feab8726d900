"""Child processes for work that is too heavy for the event loop, and that may crash or hang.

Read `worker.py` first. `child.py` is the other end of its pipe.
"""
