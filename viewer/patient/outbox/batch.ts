import type { Reading } from "../sensing/motion";

const HEADER_BYTES = 8;
const ACCELEROMETER_AND_GYROSCOPE = 1 + 2;

/** The binary batch of docs/protocol.md. Every phone is little-endian. */
export function packBatch(number: number, readings: readonly Reading[]): ArrayBuffer {
  const count = readings.length;
  const buffer = new ArrayBuffer(HEADER_BYTES + count * (8 + 2 * 3 * 4));
  const header = new DataView(buffer);
  header.setUint32(0, number, true);
  header.setUint8(5, ACCELEROMETER_AND_GYROSCOPE);
  header.setUint16(6, count, true);
  new Float64Array(buffer, HEADER_BYTES, count).set(readings.map(({ timeS }) => timeS));
  new Float32Array(buffer, HEADER_BYTES + count * 8).set([
    ...readings.flatMap(({ accelMs2 }) => accelMs2),
    ...readings.flatMap(({ gyroRads }) => gyroRads),
  ]);
  return buffer;
}
