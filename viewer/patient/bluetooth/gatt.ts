import type { Characteristic, Gatt } from "./drivers";

const CONNECT_TIMEOUT_MS = 10_000;
/** The first operation after connecting includes the discovery of services, which takes seconds. */
const OPERATION_TIMEOUT_MS = 8000;

/**
 * One Web Bluetooth connection, as a driver sees it. Operations run one at a time, because browsers
 * reject overlapping ones. One that times out closes the connection, since it cannot be cancelled.
 */
export class WebGatt implements Gatt {
  private readonly closing = new AbortController();
  /** Aborts when the connection is lost or closed. */
  readonly closed = this.closing.signal;
  private readonly characteristics = new Map<string, BluetoothRemoteGATTCharacteristic>();
  private readonly subscriptions = new Map<string, (event: Event) => void>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly server: BluetoothRemoteGATTServer) {}

  async connect(): Promise<void> {
    await this.enqueue(() => this.server.connect(), CONNECT_TIMEOUT_MS).catch((error) => {
      this.close();
      throw error;
    });
    this.server.device.addEventListener("gattserverdisconnected", () => this.close(), {
      signal: this.closed,
    });
  }

  /** Disconnect or stop connecting, and reject the operations that have not finished. */
  close(): void {
    if (this.closed.aborted) return;
    this.closing.abort();
    try {
      this.server.disconnect();
    } catch {
      // The browser has already lost the device.
    }
  }

  read(characteristic: Characteristic): Promise<DataView> {
    return this.use(characteristic, (found) => found.readValue());
  }

  write(characteristic: Characteristic, value: Uint8Array<ArrayBuffer>): Promise<void> {
    return this.use(characteristic, (found) =>
      found.properties.write
        ? found.writeValueWithResponse(value)
        : found.writeValueWithoutResponse(value),
    );
  }

  subscribe(
    characteristic: Characteristic,
    listener: (value: DataView, arrivalS: number) => void,
  ): Promise<void> {
    return this.use(characteristic, async (found) => {
      const onValue = ({ timeStamp }: Event) =>
        found.value && listener(found.value, timeStamp / 1000);
      this.subscriptions.set(characteristic.uuid, onValue);
      found.addEventListener("characteristicvaluechanged", onValue, { signal: this.closed });
      await found.startNotifications();
    });
  }

  unsubscribe(characteristic: Characteristic): Promise<void> {
    return this.use(characteristic, async (found) => {
      const onValue = this.subscriptions.get(characteristic.uuid);
      if (onValue) found.removeEventListener("characteristicvaluechanged", onValue);
      await found.stopNotifications();
    });
  }

  private use<Result>(
    { service, uuid }: Characteristic,
    operation: (found: BluetoothRemoteGATTCharacteristic) => Promise<Result>,
  ): Promise<Result> {
    return this.enqueue(async () => {
      const found =
        this.characteristics.get(uuid) ??
        (await (await this.server.getPrimaryService(service)).getCharacteristic(uuid));
      this.characteristics.set(uuid, found);
      return operation(found);
    }, OPERATION_TIMEOUT_MS);
  }

  private enqueue<Result>(operation: () => Promise<Result>, timeoutMs: number): Promise<Result> {
    const result = this.queue.then(() => this.run(operation, timeoutMs));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async run<Result>(operation: () => Promise<Result>, timeoutMs: number): Promise<Result> {
    if (this.closed.aborted) throw this.closed.reason;
    const finished = new AbortController();
    const timer = setTimeout(() => this.close(), timeoutMs);
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.closed.addEventListener("abort", () => reject(this.closed.reason), finished);
        operation().then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      finished.abort();
    }
  }
}
