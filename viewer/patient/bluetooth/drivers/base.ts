// What a driver needs from a Bluetooth library, and what it gives its caller.

import type { Vector3 } from "../../sensing/motion.ts";
import type { Timed } from "../clocks/slew.ts";

/** The sensor is connected, but cannot deliver usable samples. */
export class SensorError extends Error {}

/** A GATT characteristic, by the full UUIDs of its service and itself. */
export interface Characteristic {
  service: string;
  uuid: string;
}

/** One open connection. A driver runs one operation at a time. */
export interface Gatt {
  read(characteristic: Characteristic): Promise<DataView>;
  /** Write `value`, with a response if the characteristic offers that. */
  write(characteristic: Characteristic, value: Uint8Array<ArrayBuffer>): Promise<void>;
  /** Call `listener` with each notification and its arrival, in the host's monotonic seconds. */
  subscribe(
    characteristic: Characteristic,
    listener: (value: DataView, arrivalS: number) => void,
  ): Promise<void>;
  unsubscribe(characteristic: Characteristic): Promise<void>;
}

/** How a model is found: by a name's prefix, a company identifier or an advertised service. */
export interface Discovery {
  /** The advertised name starts with one of these, unless its owner changed it. */
  namePrefixes: string[];
  /** The keys of the advertised manufacturer data. */
  companyIds: number[];
  /** The UUIDs of the services that the driver uses. */
  services: string[];
}

/** One sample in the sensor's axes. Acceleration includes gravity. */
export interface Sample {
  accelMs2: Vector3;
  gyroRads: Vector3;
  magUt?: Vector3;
}

/** A sample with its time on the host's monotonic clock. Lost samples leave a step in time. */
export interface Reading extends Sample {
  timeS: number;
}

/** Runs one sensor over one connection. Make a new driver after reconnecting. */
export abstract class Driver {
  protected readonly gatt: Gatt;
  protected readonly onBattery: (batteryPct: number) => void;
  protected isClosed = false;
  private readonly onReading: (reading: Reading) => void;

  /**
   * @param gatt The open connection.
   * @param onReading Is called with each reading, in order of strictly rising time. A reading can be
   * held back until its time is known: about 0.4 s at the start and after a loss.
   * @param onBattery Is called with the charge in percent.
   */
  constructor(
    gatt: Gatt,
    onReading: (reading: Reading) => void,
    onBattery: (batteryPct: number) => void,
  ) {
    this.gatt = gatt;
    this.onReading = onReading;
    this.onBattery = onBattery;
  }

  /**
   * Configure the sensor and start its stream. If this throws, call `close`.
   *
   * @throws {SensorError} The sensor cannot deliver usable samples. Errors of `gatt` pass through.
   */
  abstract start(): Promise<void>;

  /** Call `close`, and tell the sensor, which must still be connected, to stop. */
  abstract stop(): Promise<void>;

  /** Report the readings that are held back, and nothing after. Call it when the link drops. */
  abstract close(): void;

  protected report(timed: Timed<Sample>[]): void {
    for (const [timeS, sample] of timed) this.onReading({ timeS, ...sample });
  }
}

/** One model's driver, with what is known before connecting. */
export interface DriverClass {
  new (...parameters: ConstructorParameters<typeof Driver>): Driver;
  readonly discovery: Discovery;
  readonly rateHz: number;
}

/** Return the three 16-bit integers at byte `offset`, each multiplied by `scale`. */
export function decodeCounts(value: DataView, offset: number, scale = 1): Vector3 {
  return [0, 2, 4].map((at) => value.getInt16(offset + at, true) * scale) as Vector3;
}
