// The WitMotion WT9011DCL and WT901BLE.

import { sleep } from "../../core/timers.ts";
import type { Vector3 } from "../../sensing/motion.ts";
import { BurstClock } from "../clocks/burst.ts";
import { Driver, type Sample, SensorError } from "./base.ts";
import {
  batteryPct,
  decodeReply,
  decodeSample,
  FrameParser,
  fieldUtPerCount,
  SAMPLE,
} from "./witmotion-frames.ts";

// These UUIDs end in 9a34fb, where Bluetooth's base UUID has 9b34fb, so their short forms fail.
const SERVICE = "0000ffe5-0000-1000-8000-00805f9a34fb";
const DATA = { service: SERVICE, uuid: "0000ffe4-0000-1000-8000-00805f9a34fb" };
const COMMAND = { service: SERVICE, uuid: "0000ffe9-0000-1000-8000-00805f9a34fb" };

const [RATE, LOW_PASS, READ, FIELD, VOLTAGE] = [0x03, 0x1f, 0x27, 0x3a, 0x64];
const [UNLOCK, MAGNETOMETER_TYPE, CONTENT] = [0x69, 0x72, 0x96];
const UNLOCK_KEY = 0xb588;
const SETTINGS = [
  [CONTENT, 0x00, "frame content"], // Other values put displacement under the same header.
  [LOW_PASS, 0x03, "low-pass filter"], // The sources disagree, but 42 Hz is the least for this.
  [RATE, 0x09, "sample rate"],
] as const;
const RATE_HZ = 100;
const EXPECTED_RATE_HZ = 99; // One sensor was measured at 99.26 Hz, and polling slows it a little.
const WRITE_WAIT_MS = 100;
const REPLY_TIMEOUT_MS = 500;
const ATTEMPTS = 2;
const POLL_INTERVAL_S = 1;
const POLLS_PER_BATTERY = 60;

/**
 * Streams acceleration and angular velocity at about 100 Hz, and polls the field each second.
 * Settings are never saved, so the sensor has its owner's again after a restart.
 */
export class WitMotion extends Driver {
  static readonly discovery = { namePrefixes: ["WT"], companyIds: [], services: [SERVICE] };
  static readonly rateHz = RATE_HZ;

  private readonly clock = new BurstClock<Sample>(EXPECTED_RATE_HZ);
  private readonly parser = new FrameParser();
  private isStreaming = false;
  private awaited: { register: number; resolve: (value: number) => void } | undefined;
  private magnetometerType: number | undefined;
  private utPerCount: number | undefined;
  private magUt: Vector3 | undefined;
  private polls = 0;
  private nextPollS = -Infinity;
  private polling: Promise<void> | undefined;

  async start(): Promise<void> {
    await this.gatt.subscribe(DATA, (value, arrivalS) => this.receive(value, arrivalS));
    for (const [register, value, name] of SETTINGS) await this.ensure(register, value, name);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      this.magnetometerType ??= await this.read(MAGNETOMETER_TYPE);
    }
    await this.read(VOLTAGE);
    this.isStreaming = true;
  }

  async stop(): Promise<void> {
    this.close();
    await this.polling;
    await this.gatt.unsubscribe(DATA);
  }

  close(): void {
    this.isClosed = true;
    this.report(this.clock.flush());
  }

  /** Set a register unless it has the value. One that cannot be read is set unchecked. */
  private async ensure(register: number, value: number, name: string): Promise<void> {
    let found = await this.read(register);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      if (found === value) return;
      await this.write(UNLOCK, UNLOCK_KEY);
      await sleep(WRITE_WAIT_MS);
      await this.write(register, value);
      await sleep(WRITE_WAIT_MS);
      if (found === undefined) return;
      found = await this.read(register);
    }
    if (found !== value && found !== undefined) {
      throw new SensorError(`The sensor refuses to change its ${name}. Switch it off and on.`);
    }
  }

  private async write(register: number, value: number): Promise<void> {
    if (this.isClosed) return;
    await this.gatt.write(COMMAND, Uint8Array.of(0xff, 0xaa, register, value & 0xff, value >> 8));
  }

  /** Return a register's value, or undefined if the sensor does not answer in time. */
  private async read(register: number): Promise<number | undefined> {
    if (this.isClosed) return undefined;
    const reply = new Promise<number>((resolve) => {
      this.awaited = { register, resolve };
    });
    await this.write(READ, register);
    return Promise.race([reply, sleep(REPLY_TIMEOUT_MS).then(() => undefined)]);
  }

  private receive(value: DataView, arrivalS: number): void {
    if (this.isClosed) return;
    const samples: Sample[] = [];
    for (const frame of this.parser.push(value)) {
      if (frame.getUint8(1) !== SAMPLE) {
        this.receiveReply(...decodeReply(frame));
      } else if (this.isStreaming) {
        // Only the sample after a reply has a field, since an old one would point wrongly.
        samples.push({ ...decodeSample(frame), magUt: this.magUt });
        this.magUt = undefined;
      }
    }
    this.report(this.clock.push(samples, arrivalS));
    // Notifications pace the polls, because browsers slow the timers of a hidden page.
    if (samples.length > 0 && !this.polling && arrivalS >= this.nextPollS) {
      this.nextPollS = arrivalS + POLL_INTERVAL_S;
      this.polling = this.poll();
    }
  }

  private receiveReply(register: number, values: Vector3): void {
    // A busy sensor can answer with zeros, which are neither a field nor a voltage.
    if (register === FIELD && values.some((count) => count !== 0)) {
      const utPerCount = this.utPerCount ?? fieldUtPerCount(this.magnetometerType, values);
      this.utPerCount = utPerCount;
      this.magUt = values.map((count) => count * utPerCount) as Vector3;
    } else if (register === VOLTAGE && values[0] > 0) {
      this.onBattery(batteryPct(values[0]));
    }
    if (this.awaited?.register === register) this.awaited.resolve(values[0]);
  }

  private async poll(): Promise<void> {
    this.polls += 1;
    // A failed poll costs one value. The connection's owner notices if the link is lost.
    await this.write(READ, this.polls % POLLS_PER_BATTERY ? FIELD : VOLTAGE).catch(() => {});
    this.polling = undefined;
  }
}
