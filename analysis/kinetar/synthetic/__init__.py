"""The machinery of the simulator: from a limb's exact motion to what a sensor would read.

Start with `movement.py`. Each kind of task defines its movement in its folder under
`kinetar.tasks`, and `kinetar.simulate` is the public face of both.
"""
