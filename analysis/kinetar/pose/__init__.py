"""From sensors to body segments to bone rotations at 60 Hz."""
