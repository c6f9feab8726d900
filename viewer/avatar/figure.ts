import { Bone, type Group, Mesh, Quaternion, SkinnedMesh, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import avatarUrl from "../../avatar_assets/kinetar_avatar/avatar.glb?url";
import { depthInLapM, grip, Phone } from "./phone";
import { isArmAlone, type JointState, OUTWARD, type Side, SUFFIX, type View } from "./types";

/** The avatar and its stool: joints to turn and parts to show. */
export class Figure {
  readonly meshes: Mesh[] = [];
  readonly phone = new Phone();
  /** Of the arm that holds the phone. */
  private elbow: Bone | undefined;
  private grip: ReturnType<typeof grip> = [];
  private readonly joints = new Map<string, { bone: Bone; rest: Quaternion }>();

  static async load(): Promise<Figure> {
    return new Figure((await new GLTFLoader().loadAsync(avatarUrl)).scene);
  }

  private constructor(readonly root: Group) {
    root.traverse((node) => {
      if (node instanceof Bone) {
        this.joints.set(node.name, { bone: node, rest: node.quaternion.clone() });
      } else if (node instanceof Mesh) {
        node.castShadow = node.receiveShadow = true;
        // Culling would go by the bounds of one pose, and lose an arm that has left them.
        node.frustumCulled = false;
        this.meshes.push(node);
      }
    });
  }

  setPose(names: readonly string[], rotationsXyzw: ArrayLike<number>): void {
    if (rotationsXyzw.length !== names.length * 4) {
      throw new RangeError(`${rotationsXyzw.length} numbers do not turn ${names.length} joints.`);
    }
    const driven = names.map((name) => this.bone(name));
    for (const { bone, rest } of this.joints.values()) bone.quaternion.copy(rest);
    for (const [name, rotation] of this.grip) this.bone(name).quaternion.copy(rotation);
    for (const [index, bone] of driven.entries()) {
      bone.quaternion.fromArray(rotationsXyzw, index * 4).normalize();
    }
    // Poses keep only an empty hand out of the lap.
    if (this.elbow) {
      const phoneM = this.phone.getWorldPosition(new Vector3());
      const leverM = phoneM.distanceTo(this.elbow.getWorldPosition(new Vector3()));
      this.elbow.rotateY(-depthInLapM(phoneM) / leverM);
    }
  }

  /** The fingers follow with the next pose. */
  holdPhone(side: Side | undefined): void {
    this.grip = side ? grip(side) : [];
    this.elbow = side && this.bone(`forearm_${SUFFIX[side]}`);
    this.phone.removeFromParent();
    if (!side) return;
    this.phone.place(side);
    this.bone(`hand_${SUFFIX[side]}`).add(this.phone);
  }

  turnPalmUp(side: Side): void {
    this.setPose([], []);
    this.bone(`forearm_${SUFFIX[side]}`).rotateY(-0.4);
    for (const number of [1, 2, 3, 4]) {
      this.bone(`forearm_twist${number}_${SUFFIX[side]}`).rotateX(-OUTWARD[side] * 0.72);
    }
  }

  show(view: View, side: Side): void {
    for (const mesh of this.meshes) {
      mesh.visible = !isArmAlone(view) || mesh.name === `arm_${SUFFIX[side]}`;
    }
  }

  jointState(name: string): JointState {
    const bone = this.bone(name);
    return {
      positionM: bone.getWorldPosition(new Vector3()).toArray(),
      rotationXyzw: bone.getWorldQuaternion(new Quaternion()).toArray(),
    };
  }

  dispose(): void {
    for (const mesh of [...this.meshes, ...this.phone.parts]) {
      mesh.geometry.dispose();
      for (const material of [mesh.material].flat()) material.dispose();
      if (mesh instanceof SkinnedMesh) mesh.skeleton.dispose();
    }
  }

  private bone(name: string): Bone {
    const joint = this.joints.get(name);
    if (!joint) throw new RangeError(`The avatar has no joint "${name}".`);
    return joint.bone;
  }
}
