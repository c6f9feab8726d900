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
import { JOINT_SUFFIX, OUTWARD_SIGN, type Side } from "./types";

const SIZE_M = [0.068, 0.14, 0.009] as const;
const CLEARANCE_RADIUS_M = 0.035;
const BEZEL_M = 0.004;

/**
 * The finger rotations of a left hand that holds the phone, about each joint's z, then y, then x
 * axis.
 */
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

/** The 3D model of a phone. Its screen faces -z, as when it lies in the palm. */
export class Phone extends Group {
  readonly meshes = [
    roundedBox(SIZE_M, { color: "#2a2f36", roughness: 0.5 }),
    roundedBox([SIZE_M[0] - 2 * BEZEL_M, SIZE_M[1] - 2 * BEZEL_M, 0.002], {
      color: "#cfe9ff",
      emissive: "#4d7fa3",
    }),
  ] as const;

  constructor() {
    super();
    this.name = "phone";
    this.meshes[1].position.z = -SIZE_M[2] / 2;
    this.add(...this.meshes);
  }

  /** Set the position and rotation relative to the hand bone of the given side. */
  placeInHand(side: Side): void {
    this.position.set(0.092, -0.004 * OUTWARD_SIGN[side], -0.03);
    this.rotation.set(0, 0, MathUtils.degToRad(14) * OUTWARD_SIGN[side]);
  }
}

/**
 * Return how deep the phone and the fingers around it sink into the thighs, or 0 if they are clear.
 *
 * @param position - The phone's centre in world coordinates, in metres.
 */
export function thighPenetrationM({ y, z }: Vector3): number {
  const [, thighYM = 0] =
    lap_profile_m.find(([thighZM = 0]) => thighZM >= z - CLEARANCE_RADIUS_M) ?? [];
  return Math.max(thighYM + CLEARANCE_RADIUS_M - y, 0);
}

/** Return the local rotation of each finger joint of a hand that holds the phone. */
export function gripRotations(side: Side): [joint: string, rotation: Quaternion][] {
  const mirror = OUTWARD_SIGN[side];
  return Object.entries(GRIP_DEG).map(([joint, anglesDeg]) => {
    const [z = 0, y = 0, x = 0] = anglesDeg.map(MathUtils.degToRad);
    const rotation = new Quaternion().setFromEuler(new Euler(mirror * x, y, mirror * z, "ZYX"));
    return [`${joint}_${JOINT_SUFFIX[side]}`, rotation];
  });
}

function roundedBox([x, y, z]: readonly [number, number, number], material: object): Mesh {
  const mesh = new Mesh(
    new RoundedBoxGeometry(x, y, z, 3, 0.004),
    new MeshStandardMaterial(material),
  );
  mesh.castShadow = true;
  return mesh;
}
