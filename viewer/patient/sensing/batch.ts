import type { Reading } from "./motion";

const HEADER_BYTES = 8;
const ACCELEROMETER_AND_GYROSCOPE = 1 + 2;

/**
 * Encode readings as a binary batch of docs/protocol.md. The typed arrays use the platform's byte
 * order, which is little-endian on every phone.
 *
 * @param batchNumber - The batch's position in its recording, counted from 0.
 * @param readings - The samples, oldest first.
 */
export function packBatch(batchNumber: number, readings: readonly Reading[]): ArrayBuffer {
  const count = readings.length;
  const buffer = new ArrayBuffer(HEADER_BYTES + count * (8 + 2 * 3 * 4));
  const header = new DataView(buffer);
  header.setUint32(0, batchNumber, true);
  header.setUint8(5, ACCELEROMETER_AND_GYROSCOPE);
  header.setUint16(6, count, true);
  new Float64Array(buffer, HEADER_BYTES, count).set(readings.map(({ timeS }) => timeS));
  new Float32Array(buffer, HEADER_BYTES + count * 8).set([
    ...readings.flatMap(({ accelMs2 }) => accelMs2),
    ...readings.flatMap(({ gyroRads }) => gyroRads),
  ]);
  return buffer;
}
