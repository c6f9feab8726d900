"""Put a sensor's samples on the host's clock, as they arrive.

`viewer/patient/bluetooth/clocks` is the same code in TypeScript. A test compares their times, so
change both together.
"""
