// One driver for each model of sensor, independent of any Bluetooth library. No driver reads a
// device's name, address or serial number. `kinetar_server/gateway/drivers` is this folder in
// Python, so change both together. Tests run these files in Node, which needs their extensions.

import type { DriverClass } from "./base.ts";
import { MovellaDot } from "./movella-dot.ts";
import { WitMotion } from "./witmotion.ts";

export type { Characteristic, Discovery, Driver, DriverClass, Gatt, Reading } from "./base.ts";
export { SensorError } from "./base.ts";

export const DRIVERS: Record<"movella-dot" | "witmotion", DriverClass> = {
  "movella-dot": MovellaDot,
  witmotion: WitMotion,
};
