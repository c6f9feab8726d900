import { Bone, type Group, Mesh, Quaternion, SkinnedMesh, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import avatarUrl from "../../avatar_assets/kinetar_avatar/avatar.glb?url";
import { gripRotations, Phone, thighPenetrationM } from "./phone";
import type { RootState } from "./root";
import { Strap } from "./strap";
import {
  JOINT_SUFFIX,
  type JointState,
  OUTWARD_SIGN,
  type Side,
  type StrapSite,
  showsOnlyArm,
  type View,
} from "./types";

/** The avatar and its stool, loaded from glTF. Poses the joints and shows or hides the parts. */
export class AvatarModel {
  readonly meshes: Mesh[] = [];
  readonly phone = new Phone();
  private readonly strap = new Strap();
  /** The forearm bone of the arm that holds the phone, if one does. */
  private phoneElbow: Bone | undefined;
  private gripPose: ReturnType<typeof gripRotations> = [];
  private readonly joints = new Map<string, { bone: Bone; rest: Quaternion }>();
  private readonly restPelvisM: Vector3;
  private readonly stool: Mesh;
  private showsStool = true;
  private showsOnlyArm = false;

  /** Download and parse `avatar.glb`. */
  static async load(): Promise<AvatarModel> {
    return new AvatarModel((await new GLTFLoader().loadAsync(avatarUrl)).scene);
  }

  private constructor(readonly root: Group) {
    root.traverse((node) => {
      if (node instanceof Bone) {
        this.joints.set(node.name, { bone: node, rest: node.quaternion.clone() });
      } else if (node instanceof Mesh) {
        node.castShadow = node.receiveShadow = true;
        // Frustum culling uses the bounds of a single pose, so it would hide an arm that moves
        // outside them.
        node.frustumCulled = false;
        this.meshes.push(node);
      }
    });
    this.restPelvisM = this.bone("pelvis").position.clone();
    this.stool = root.getObjectByName("stool") as Mesh;
  }

  /** Move the pelvis and the stool. Without a `root`, both return to their places at rest. */
  setRoot(root: RootState | undefined): void {
    const { stool, restPelvisM } = this;
    this.bone("pelvis").position.copy(root?.pelvisM ?? restPelvisM);
    this.showsStool = !root || root.seatM !== undefined;
    stool.visible = this.showsStool && !this.showsOnlyArm;
    // The stool is round, so it need not turn with the avatar.
    stool.position.subVectors(root?.seatM ?? restPelvisM, restPelvisM).setY(0);
  }

  /**
   * Set the local rotations of the named joints, and return all others to rest.
   *
   * @throws RangeError if a joint is unknown or there are not four numbers per joint.
   */
  setPose(names: readonly string[], rotationsXyzw: ArrayLike<number>): void {
    if (rotationsXyzw.length !== names.length * 4) {
      throw new RangeError(`${rotationsXyzw.length} numbers do not turn ${names.length} joints.`);
    }
    const drivenBones = names.map((name) => this.bone(name));
    for (const { bone, rest } of this.joints.values()) bone.quaternion.copy(rest);
    for (const [name, rotation] of this.gripPose) this.bone(name).quaternion.copy(rotation);
    for (const [index, bone] of drivenBones.entries()) {
      bone.quaternion.fromArray(rotationsXyzw, index * 4).normalize();
    }
    // The server's poses keep only an empty hand clear of the thighs, so bend the elbow until the
    // phone is clear too.
    if (this.phoneElbow) {
      const phoneM = this.phone.getWorldPosition(new Vector3());
      const leverM = phoneM.distanceTo(this.phoneElbow.getWorldPosition(new Vector3()));
      this.phoneElbow.rotateY(-thighPenetrationM(phoneM) / leverM);
    }
  }

  /**
   * Put the phone into one hand, or remove it. The fingers close around it at the next `setPose`.
   */
  holdPhone(side: Side | undefined): void {
    this.gripPose = side ? gripRotations(side) : [];
    this.phoneElbow = side && this.bone(`forearm_${JOINT_SUFFIX[side]}`);
    this.phone.removeFromParent();
    if (!side) return;
    this.phone.placeInHand(side);
    this.bone(`hand_${JOINT_SUFFIX[side]}`).add(this.phone);
  }

  /** Strap a sensor to a limb on `side`, or remove it. */
  wearSensor(site: StrapSite | undefined, side: Side): void {
    this.strap.removeFromParent();
    if (site) this.bone(this.strap.fitTo(site, side)).add(this.strap);
  }

  /** Take the rest pose, with one forearm raised a little and its palm facing up. */
  turnPalmUp(side: Side): void {
    this.setPose([], []);
    this.bone(`forearm_${JOINT_SUFFIX[side]}`).rotateY(-0.4);
    for (const number of [1, 2, 3, 4]) {
      this.bone(`forearm_twist${number}_${JOINT_SUFFIX[side]}`).rotateX(-OUTWARD_SIGN[side] * 0.72);
    }
  }

  /** Show the whole avatar, or only the arm on `side` if the view calls for that. */
  setVisibleParts(view: View, side: Side): void {
    this.showsOnlyArm = showsOnlyArm(view);
    for (const mesh of this.meshes) {
      mesh.visible = !this.showsOnlyArm || mesh.name === `arm_${JOINT_SUFFIX[side]}`;
    }
    this.stool.visible &&= this.showsStool;
  }

  /** Return a joint's world position and rotation. Throws a `RangeError` for an unknown joint. */
  jointState(name: string): JointState {
    const bone = this.bone(name);
    return {
      positionM: bone.getWorldPosition(new Vector3()).toArray(),
      rotationXyzw: bone.getWorldQuaternion(new Quaternion()).toArray(),
    };
  }

  /** Free the GPU resources of the avatar, the phone and the strap. */
  dispose(): void {
    for (const mesh of [...this.meshes, ...this.phone.meshes, ...this.strap.meshes]) {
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
