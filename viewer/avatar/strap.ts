import { CylinderGeometry, Group, Mesh, MeshStandardMaterial } from "three";
import { RoundedBoxGeometry } from "three/addons/geometries/RoundedBoxGeometry.js";
import { JOINT_SUFFIX, OUTWARD_SIGN, type Side, type StrapSite } from "./types";

interface Fit {
  /** The joint that carries the strap. Its x axis runs along the limb. */
  joint: string;
  /** The strap's centre in the joint's axes, on the left side. */
  centreM: [x: number, y: number, z: number];
  /** The strap's radii along the joint's y and z axes. */
  radiiM: [y: number, z: number];
}

const FITS: Record<StrapSite, Fit> = {
  hand: { joint: "hand", centreM: [0.06, 0, 0], radiiM: [0.05, 0.025] },
  forearm: { joint: "forearm_twist4", centreM: [0.005, 0, 0], radiiM: [0.038, 0.032] },
  upperarm: { joint: "upperarm", centreM: [0.17, 0, 0], radiiM: [0.052, 0.056] },
  thigh: { joint: "thigh", centreM: [0.27, 0, 0], radiiM: [0.074, 0.076] },
  shin: { joint: "shin", centreM: [0.32, 0, 0], radiiM: [0.044, 0.046] },
  foot: { joint: "foot", centreM: [0.09, 0, -0.005], radiiM: [0.054, 0.04] },
};
const BAND_WIDTH_M = 0.035;
/** The sensor is drawn larger than life, so that it can be seen on a phone. */
const SENSOR_SIZE_M = [0.055, 0.048, 0.022] as const;

/** The 3D model of a body-worn sensor on its strap. */
export class Strap extends Group {
  readonly meshes = [
    new Mesh(
      new CylinderGeometry(1, 1, BAND_WIDTH_M, 32).rotateZ(Math.PI / 2),
      new MeshStandardMaterial({ color: "#1c2127", roughness: 0.9 }),
    ),
    new Mesh(
      new RoundedBoxGeometry(...SENSOR_SIZE_M, 3, 0.008),
      new MeshStandardMaterial({ color: "#1478ff", emissive: "#0a3a80" }),
    ),
  ] as const;

  constructor() {
    super();
    this.name = "strap";
    this.add(...this.meshes);
  }

  /** Fit the strap to a limb, and return the name of the joint to which it must be attached. */
  fitTo(site: StrapSite, side: Side): string {
    const { joint, centreM, radiiM } = FITS[site];
    const [band, sensor] = this.meshes;
    this.position.set(centreM[0], centreM[1] * OUTWARD_SIGN[side], centreM[2]);
    band.scale.set(1, ...radiiM);
    // The resting hand would hide a sensor on top of the thigh, so that one sits on the outside.
    const angleRad = site === "thigh" ? (-OUTWARD_SIGN[side] * Math.PI) / 2 : 0;
    const heightM = (angleRad ? radiiM[0] : radiiM[1]) + SENSOR_SIZE_M[2] / 3;
    sensor.rotation.x = angleRad;
    sensor.position.set(0, 0, heightM).applyEuler(sensor.rotation);
    return `${joint}_${JOINT_SUFFIX[side]}`;
  }
}
