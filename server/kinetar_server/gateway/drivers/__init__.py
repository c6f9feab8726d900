"""One driver for each model of sensor, independent of any Bluetooth library.

`viewer/patient/bluetooth/drivers` is the same code in TypeScript, so change both together. No
driver reads a device's name, address or serial number.
"""

from collections.abc import Mapping

from kinetar_server.gateway.drivers.base import (
    Characteristic,
    Discovery,
    Driver,
    Gatt,
    Reading,
    SensorError,
)
from kinetar_server.gateway.drivers.movella_dot import MovellaDot
from kinetar_server.gateway.drivers.witmotion import WitMotion

__all__ = ["DRIVERS", "Characteristic", "Discovery", "Driver", "Gatt", "Reading", "SensorError"]

DRIVERS: Mapping[str, type[Driver]] = {"movella-dot": MovellaDot, "witmotion": WitMotion}
