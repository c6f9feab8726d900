"""The avatar in the standing tasks.

Start with `replay.py`. `mounting.py` and `segments.py` turn sensors into segments' orientations.
The feet and the pelvis come from `measured_legs.py` if both thighs and both shanks carry a sensor,
and otherwise from the found steps, through `footsteps.py` and `assumed_legs.py`. `live.py` is the
simpler pose of a stream.
"""
