// The Movella (formerly Xsens) DOT.

import { sleep } from "../../core/timers.ts";
import type { Vector3 } from "../../sensing/motion.ts";
import { CounterClock } from "../clocks/counter.ts";
import { type Characteristic, Driver, decodeCounts, type Sample, SensorError } from "./base.ts";

function characteristic(service: number, number: number): Characteristic {
  const uuid = (short: number) => `1517${short.toString(16)}-4947-11e9-8646-d663bd873d93`;
  return { service: uuid(service), uuid: uuid(number) };
}

const SETTINGS = characteristic(0x1000, 0x1002);
const CONTROL = characteristic(0x2000, 0x2001);
const DATA = characteristic(0x2000, 0x2003);
const BATTERY = characteristic(0x3000, 0x3001);

const RATE_HZ = 60; // This is the highest rate that the sensor streams.
const MODE = 20; // Mode 20 has the field, and acceleration with gravity.
const PACKET_BYTES = 34;
const FIELD_UT_PER_COUNT = 40 / 4096; // The sensor's unit is relative, and about 40 µT.
const FIRST_PACKET_TIMEOUT_MS = 1000;

/** Return the counter that starts a packet of any mode. */
export function decodeCounterUs(packet: DataView): number {
  return packet.getUint32(0, true);
}

/** Return the three floats at byte `offset` of a packet of any mode. */
export function decodeVector(packet: DataView, offset: number): Vector3 {
  return [0, 4, 8].map((at) => packet.getFloat32(offset + at, true)) as Vector3;
}

/** Return the sample in a packet of mode 20, or undefined if it is cut short or not finite. */
export function decodeSample(packet: DataView): Sample | undefined {
  if (packet.byteLength < PACKET_BYTES) return undefined;
  const [accelMs2, gyroDegs] = [decodeVector(packet, 4), decodeVector(packet, 16)];
  if (![...accelMs2, ...gyroDegs].every(Number.isFinite)) return undefined;
  return {
    accelMs2,
    gyroRads: gyroDegs.map((degrees) => degrees * (Math.PI / 180)) as Vector3,
    magUt: decodeCounts(packet, 28, FIELD_UT_PER_COUNT),
  };
}

/** Streams acceleration, angular velocity and the field at 60 Hz. */
export class MovellaDot extends Driver {
  static readonly discovery = {
    namePrefixes: ["Movella DOT", "Xsens DOT"],
    companyIds: [0x0886],
    services: [SETTINGS.service, DATA.service, BATTERY.service],
  };
  static readonly rateHz = RATE_HZ;

  private readonly clock = new CounterClock<Sample>(RATE_HZ);
  private onPacket: (() => void) | undefined;
  private longestBytes = 0;

  async start(): Promise<void> {
    const firstPacket = new Promise<void>((resolve) => {
      this.onPacket = resolve;
    });
    this.receiveBattery(await this.gatt.read(BATTERY));
    await this.gatt.subscribe(BATTERY, (value) => this.receiveBattery(value));
    // A sensor that lost its link may still be measuring, and then keeps its rate.
    await this.gatt.write(CONTROL, Uint8Array.of(1, 0, MODE));
    const settings = new Uint8Array(32);
    settings[0] = 0x10; // The first byte selects the rate as the only setting to change.
    settings[24] = RATE_HZ;
    await this.gatt.write(SETTINGS, settings);
    await this.gatt.subscribe(DATA, (packet, arrivalS) => this.receive(packet, arrivalS));
    await this.gatt.write(CONTROL, Uint8Array.of(1, 1, MODE));
    await Promise.race([firstPacket, sleep(FIRST_PACKET_TIMEOUT_MS)]);
    if (this.longestBytes > 0 && this.longestBytes < PACKET_BYTES) {
      throw new SensorError(
        `The sensor's packets are cut to ${this.longestBytes} of ${PACKET_BYTES} bytes. ` +
          "Use a Bluetooth adapter that allows longer packets.",
      );
    }
  }

  async stop(): Promise<void> {
    this.close();
    await this.gatt.write(CONTROL, Uint8Array.of(1, 0, MODE));
    await this.gatt.unsubscribe(DATA);
    await this.gatt.unsubscribe(BATTERY);
  }

  close(): void {
    this.isClosed = true;
    this.report(this.clock.flush());
  }

  private receive(packet: DataView, arrivalS: number): void {
    this.longestBytes = Math.max(this.longestBytes, packet.byteLength);
    this.onPacket?.();
    const sample = decodeSample(packet);
    if (sample && !this.isClosed) {
      this.report(this.clock.push(sample, decodeCounterUs(packet), arrivalS));
    }
  }

  private receiveBattery(value: DataView): void {
    if (value.byteLength > 0 && !this.isClosed) this.onBattery(Math.min(100, value.getUint8(0)));
  }
}
