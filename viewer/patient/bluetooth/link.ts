import { signal } from "@preact/signals";
import type { SensorModel } from "../../api/schema";
import { sleep } from "../core/timers";
import type { Reading } from "../sensing/motion";
import { type ConnectionListener, runConnection } from "./connection";
import { DRIVERS, SensorError } from "./drivers";

const FIRST_CONNECTION_ATTEMPTS = 3;
const MIN_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 4000;

/** `connected`: readings are arriving. `released`: the link has ended, and will not reconnect. */
export type LinkState = "connecting" | "connected" | "reconnecting" | "released";

/**
 * `unreachable`: the sensor did not connect, or sent no readings. `unusable`: it connected, but
 * refused its settings or its packets arrive cut short.
 */
export type ConnectionProblem = "unreachable" | "unusable";

/**
 * The page's link to one chosen sensor, which reconnects by itself until it is released. It keeps
 * the device private, so that no name or id of a device can reach storage or the server.
 */
export class SensorLink {
  readonly state = signal<LinkState>("connecting");
  /** The battery's charge from 0 to 100, once the sensor has reported it. */
  readonly batteryPct = signal<number | undefined>(undefined);
  readonly #server: BluetoothRemoteGATTServer;
  readonly #listeners = new Set<(reading: Reading) => void>();
  readonly #release = new AbortController();
  #running: Promise<void> = Promise.resolve();

  constructor(
    readonly model: SensorModel,
    server: BluetoothRemoteGATTServer,
  ) {
    this.#server = server;
  }

  /** Connect for the first time. If that fails, the link is released and the problem is returned. */
  open(): Promise<ConnectionProblem | undefined> {
    return new Promise((resolve) => {
      this.#running = this.#stayConnected(() => resolve(undefined)).then((error) => {
        this.state.value = "released";
        resolve(error instanceof SensorError ? "unusable" : "unreachable");
      });
    });
  }

  /** Call `listener` with each reading, across reconnections, until `signal` aborts. */
  onReading(listener: (reading: Reading) => void, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.#listeners.add(listener);
    signal.addEventListener("abort", () => this.#listeners.delete(listener));
  }

  /** Stop the sensor and release it for good. The promise resolves when that is done. */
  disconnect(): Promise<void> {
    this.state.value = "released";
    this.#release.abort();
    return this.#running;
  }

  /** Reconnect until the link is released. Return the error if the first connection fails. */
  async #stayConnected(onConnected: () => void): Promise<unknown> {
    const released = this.#release.signal;
    let failures = 0;
    const listener: ConnectionListener = {
      onReading: (reading) => {
        if (released.aborted) return;
        failures = 0;
        this.state.value = "connected";
        onConnected();
        for (const listener of this.#listeners) listener(reading);
      },
      onBattery: (batteryPct) => {
        this.batteryPct.value = batteryPct;
      },
    };
    while (!released.aborted) {
      const error = await runConnection(
        this.#server,
        DRIVERS[this.model],
        listener,
        released,
      ).catch((error: unknown) => error);
      failures++;
      if (this.state.value === "connected") this.state.value = "reconnecting";
      if (this.state.value === "connecting" && failures >= FIRST_CONNECTION_ATTEMPTS) return error;
      await sleep(Math.min(MIN_BACKOFF_MS * 2 ** (failures - 1), MAX_BACKOFF_MS), released);
    }
    return undefined;
  }
}
