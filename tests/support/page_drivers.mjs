// Runs the page's TypeScript drivers in Node. It reads a JSON list of [function, ...arguments] from
// the standard input, and prints their results.

import { readFileSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { DRIVERS } from "../../viewer/patient/bluetooth/drivers/index.ts";
import * as dot from "../../viewer/patient/bluetooth/drivers/movella-dot.ts";
import * as wit from "../../viewer/patient/bluetooth/drivers/witmotion-frames.ts";

/** Return a view that starts inside its buffer, as a browser's may. */
const view = (hex) => new DataView(Uint8Array.from(Buffer.from(`00${hex}`, "hex")).buffer, 1);
const toHex = (bytes) =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString("hex");
const degrees = (radians) => radians.map((value) => (value * 180) / Math.PI);

function decodeWitMotion(frame) {
  if (frame.getUint8(1) === wit.SAMPLE) {
    const { accelMs2, gyroRads } = wit.decodeSample(frame);
    return { accel_g: accelMs2.map((value) => value / 9.80665), gyro_degs: degrees(gyroRads) };
  }
  const [register, counts] = wit.decodeReply(frame);
  const scale = wit.fieldUtPerCount(undefined, counts);
  return { register, counts, mag_ut: counts.map((count) => count * scale) };
}

function decode(kind, hex) {
  const packet = view(hex);
  if (kind === "witmotion") return new wit.FrameParser().push(packet).map(decodeWitMotion);
  const counter_us = dot.decodeCounterUs(packet);
  if (kind === "dot-22") {
    const [euler_deg, free_accel_ms2, gyro_degs] = [4, 16, 28].map((at) =>
      dot.decodeVector(packet, at),
    );
    return [{ counter_us, euler_deg, free_accel_ms2, gyro_degs }];
  }
  const { accelMs2, gyroRads, magUt } = dot.decodeSample(packet);
  return [{ counter_us, accel_ms2: accelMs2, gyro_degs: degrees(gyroRads), mag_ut: magUt }];
}

function parse(values) {
  const parser = new wit.FrameParser();
  return values.flatMap((hex) => parser.push(view(hex)).map(toHex));
}

/** Play a Python driver's transcript, each notification after the operations that preceded it. */
async function replay(model, transcript) {
  const result = { operations: [], readings: [], battery: [], error: null };
  const listeners = new Map();
  const log = async (kind, { service, uuid }, hex = "") => {
    result.operations.push([kind, service, uuid, hex]);
  };
  const gatt = {
    async read(characteristic) {
      const [, , , hex] = transcript.find(([kind]) => kind === "read");
      await log("read", characteristic, hex);
      return view(hex);
    },
    write: (characteristic, value) => log("write", characteristic, toHex(value)),
    subscribe(characteristic, listener) {
      listeners.set(characteristic.uuid, listener);
      return log("subscribe", characteristic);
    },
    unsubscribe: (characteristic) => log("unsubscribe", characteristic),
  };
  const driver = new DRIVERS[model](
    gatt,
    (each) => result.readings.push([each.timeS, each.accelMs2, each.gyroRads, each.magUt ?? null]),
    (batteryPct) => result.battery.push(batteryPct),
  );
  const starting = driver.start().catch((error) => {
    result.error = error.message;
  });
  let operations = 0;
  for (const [kind, ...details] of transcript) {
    if (kind === "notify") listeners.get(details[0])(view(details[1]), details[2]);
    else if (kind === "started") await starting;
    else if (kind === "stop") await driver.stop();
    else {
      operations += 1;
      await setImmediate();
      for (let waits = 0; result.operations.length < operations; waits++) {
        if (waits === 1000) throw new Error(`The driver did not ${kind} ${details}.`);
        await setTimeout(5);
      }
    }
  }
  return result;
}

const functions = { decode, parse, replay };
const calls = JSON.parse(readFileSync(0, "utf8"));
const results = await Promise.all(calls.map(([name, ...rest]) => functions[name](...rest)));
process.stdout.write(JSON.stringify(results), () => process.exit());
