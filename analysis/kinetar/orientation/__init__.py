"""Estimates a sensor's orientation: the rotation from its own axes to East-North-Up.

Start with `motion.py`, which estimates it from a whole recording. `causal.py` does so while samples
arrive, and `estimation.py` offers both as the public function `orient`. `headings.py` puts several
sensors into one world frame, with the checks of the magnetic field in `magnetic.py`.
"""
