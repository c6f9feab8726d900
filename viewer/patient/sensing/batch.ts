// Encodes samples as the binary batches of docs/protocol.md. The typed arrays use the platform's
// byte order, which is little-endian on every phone.

import { LANDMARK_COUNT, type LandmarkSample } from "../../tracking/landmarks";
import type { Reading } from "./motion";

const HEADER_BYTES = 8;
const ACCELEROMETER_AND_GYROSCOPE = 1 + 2;
const MAGNETOMETER = 4;
const LANDMARKS = 8;

/** Encode one sensor's `readings`, oldest first, as the batch `batchNumber`, which counts from 0. */
export function packReadings(batchNumber: number, readings: readonly Reading[]): ArrayBuffer {
  const hasField = readings.some(({ magUt }) => magUt);
  return pack(batchNumber, ACCELEROMETER_AND_GYROSCOPE + (hasField ? MAGNETOMETER : 0), readings, [
    ...readings.flatMap(({ accelMs2 }) => accelMs2),
    ...readings.flatMap(({ gyroRads }) => gyroRads),
    ...(hasField ? readings.flatMap(({ magUt }) => magUt ?? [NaN, NaN, NaN]) : []),
  ]);
}

/** Encode a hand's `samples` as {@link packReadings} does, with NaN where it was not seen. */
export function packLandmarks(
  batchNumber: number,
  samples: readonly LandmarkSample[],
): ArrayBuffer {
  const unseen = new Float32Array(3 * LANDMARK_COUNT).fill(NaN);
  const values = samples.flatMap(({ landmarks = unseen }) => [...landmarks]);
  return pack(batchNumber, LANDMARKS, samples, values);
}

function pack(
  batchNumber: number,
  mask: number,
  samples: readonly { timeS: number; sensor?: number }[],
  values: number[],
): ArrayBuffer {
  const count = samples.length;
  const buffer = new ArrayBuffer(HEADER_BYTES + count * 8 + values.length * 4);
  const header = new DataView(buffer);
  header.setUint32(0, batchNumber, true);
  header.setUint8(4, samples[0]?.sensor ?? 0);
  header.setUint8(5, mask);
  header.setUint16(6, count, true);
  new Float64Array(buffer, HEADER_BYTES, count).set(samples.map(({ timeS }) => timeS));
  new Float32Array(buffer, HEADER_BYTES + count * 8).set(values);
  return buffer;
}
