"""The avatar's geometry: from a limb's angles to the local rotations of its joints.

Nothing here knows about sensors or tasks. Start with `skeleton.py`, which states the frames.
`limbs.py` poses arms and legs, and `hands.py` poses fingers.
"""
