// Reads the phone's magnetometer through the Generic Sensor API. Only Chromium has that class, and
// only with its flag "Generic Sensor Extra Classes", so no task depends on it.

/** Chromium delivers the field at no more than this rate, whatever a page asks for. */
const RATE_HZ = 10;

interface Magnetometer extends EventTarget {
  /** The calibrated field in µT, in the axes of `devicemotion`. */
  readonly x: number;
  readonly y: number;
  readonly z: number;
  start(): void;
  stop(): void;
}

type FieldUt = [x: number, y: number, z: number];

/**
 * Read the magnetometer until `signal` aborts.
 *
 * @returns A function that gives each new reading once. It gives undefined in between, and always
 *   if the browser has no magnetometer or refuses it.
 */
export function watchMagnetometer(signal: AbortSignal): () => FieldUt | undefined {
  let newest: FieldUt | undefined;
  const sensor = openMagnetometer();
  if (sensor && !signal.aborted) {
    function keep(this: Magnetometer) {
      newest = [this.x, this.y, this.z];
    }
    sensor.addEventListener("reading", keep, { signal });
    signal.addEventListener("abort", () => sensor.stop());
    sensor.start();
  }
  return () => {
    const field = newest;
    newest = undefined;
    return field;
  };
}

function openMagnetometer(): Magnetometer | undefined {
  const browser = self as { Magnetometer?: new (options: { frequency: number }) => Magnetometer };
  try {
    return browser.Magnetometer && new browser.Magnetometer({ frequency: RATE_HZ });
  } catch {
    return undefined; // A permissions policy forbids the sensor.
  }
}
