// Runs a sensor's driver over one connection, from connecting until the connection ends.

import { sleep } from "../core/timers";
import type { DriverClass, Reading } from "./drivers";
import { WebGatt } from "./gatt";

/** A driver may hold readings back for 3 s, so a shorter silence is no sign of a dead link. */
const MAX_SILENT_S = 5;
const STOP_TIMEOUT_MS = 2000;

/** What a connection reports. */
export interface ConnectionListener {
  onReading(reading: Reading): void;
  onBattery(batteryPct: number): void;
}

/**
 * Connect and stream until the link drops, falls silent or is released, and then disconnect.
 *
 * @param server - The chosen device's GATT server.
 * @param driverClass - The driver of the device's model.
 * @param listener - Receives the readings and the battery's charge.
 * @param released - Aborts when the sensor should be stopped.
 * @throws `SensorError` or `DOMException` if connecting or starting fails.
 */
export async function runConnection(
  server: BluetoothRemoteGATTServer,
  driverClass: DriverClass,
  listener: ConnectionListener,
  released: AbortSignal,
): Promise<void> {
  const gatt = new WebGatt(server);
  let silentS = 0;
  function onReading(reading: Reading) {
    silentS = 0;
    listener.onReading(reading);
  }
  const driver = new driverClass(gatt, onReading, listener.onBattery);
  const ending = new AbortController();
  gatt.closed.addEventListener("abort", () => ending.abort());
  function onRelease() {
    ending.abort();
    void sleep(STOP_TIMEOUT_MS).then(() => gatt.close()); // This ends a start that hangs.
  }
  released.addEventListener("abort", onRelease, { signal: gatt.closed });

  try {
    await gatt.connect();
    if (released.aborted) return;
    await driver.start();
    // Counting ticks, instead of reading the clock, keeps a page that was suspended from dropping
    // a link whose notifications are still queued.
    while (!ending.signal.aborted && silentS++ < MAX_SILENT_S) await sleep(1000, ending.signal);
  } finally {
    // A silent sensor is stopped too. Chrome keeps a subscription that was not ended for as long as
    // the radio link lasts, and would not renew it on the next connection.
    await Promise.race([driver.stop().catch(() => undefined), sleep(STOP_TIMEOUT_MS)]);
    gatt.close();
  }
}
