import {
  Euler,
  Group,
  MathUtils,
  Mesh,
  MeshStandardMaterial,
  Quaternion,
  type Vector3,
} from "three";
import { RoundedBoxGeometry } from "three/addons/geometries/RoundedBoxGeometry.js";
import { lap_profile_m } from "../../avatar_assets/kinetar_avatar/rig.json";
import { OUTWARD, type Side, SUFFIX } from "./types";

const SIZE_M = [0.068, 0.14, 0.009] as const;
const REACH_M = 0.035;
const BEZEL_M = 0.004;

/** For the left hand, in degrees about a joint's z, then y, then x. */
const GRIP_DEG: Record<string, [number, number, number]> = {
  thumb1: [-55, 38, 70],
  thumb2: [0, 8, 0],
  thumb3: [0, 30, 0],
  index1: [-6, 12, 0],
  index2: [0, 62, 0],
  index3: [0, 48, 0],
  middle1: [0, 12, 0],
  middle2: [0, 68, 0],
  middle3: [0, 48, 0],
  ring1: [4, 12, 0],
  ring2: [0, 62, 0],
  ring3: [0, 48, 0],
  little1: [8, 8, 0],
  little2: [0, 42, 0],
  little3: [0, 45, 0],
};

/** A phone with its screen towards -z, as it lies in a palm. */
export class Phone extends Group {
  readonly parts = [
    part(SIZE_M, { color: "#2a2f36", roughness: 0.5 }),
    part([SIZE_M[0] - 2 * BEZEL_M, SIZE_M[1] - 2 * BEZEL_M, 0.002], {
      color: "#cfe9ff",
      emissive: "#4d7fa3",
    }),
  ] as const;

  constructor() {
    super();
    this.parts[1].position.z = -SIZE_M[2] / 2;
    this.add(...this.parts);
  }

  /** In the frame of that side's hand. */
  place(side: Side): void {
    this.position.set(0.092, -0.004 * OUTWARD[side], -0.03);
    this.rotation.set(0, 0, MathUtils.degToRad(14) * OUTWARD[side]);
  }
}

/** How far a phone at this place, with the fingers around it, reaches into the lap. */
export function depthInLapM({ y, z }: Vector3): number {
  const [, lapYM = 0] = lap_profile_m.find(([lapZM = 0]) => lapZM >= z - REACH_M) ?? [];
  return Math.max(lapYM + REACH_M - y, 0);
}

/** The local rotations of the fingers that hold it. */
export function grip(side: Side): [joint: string, rotation: Quaternion][] {
  const mirror = OUTWARD[side];
  return Object.entries(GRIP_DEG).map(([joint, anglesDeg]) => {
    const [z = 0, y = 0, x = 0] = anglesDeg.map(MathUtils.degToRad);
    const rotation = new Quaternion().setFromEuler(new Euler(mirror * x, y, mirror * z, "ZYX"));
    return [`${joint}_${SUFFIX[side]}`, rotation];
  });
}

function part([x, y, z]: readonly [number, number, number], look: object): Mesh {
  const mesh = new Mesh(new RoundedBoxGeometry(x, y, z, 3, 0.004), new MeshStandardMaterial(look));
  mesh.castShadow = true;
  return mesh;
}
