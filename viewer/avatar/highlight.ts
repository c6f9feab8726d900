import {
  BufferAttribute,
  Color,
  type Material,
  type Mesh,
  type Object3D,
  SkinnedMesh,
} from "three";
import { JOINT_SUFFIX, type Segment, type Side } from "./types";

/** How far an assumed part is blended towards the background colour, from 0 to 1. */
const ASSUMED_FADE = 0.3;
/**
 * Multiplies the base colour of a measured part, in linear RGB. It is warm, to contrast with the
 * teal palm.
 */
const MEASURED_TINT = new Color(1.2, 0.7, 0.16);

/**
 * Distinguishes the body parts that a sensor measures from those whose pose is assumed. Measured
 * parts turn amber and assumed parts fade, so the difference is visible without colour vision too.
 */
export class MeasuredHighlight {
  private readonly uniforms = {
    background: { value: new Color() },
    fade: { value: 0 },
    measuredTint: { value: MEASURED_TINT },
  };

  constructor(private readonly meshes: readonly Mesh[]) {
    for (const { geometry, material } of meshes) {
      const { count } = geometry.getAttribute("position");
      geometry.setAttribute("measured", new BufferAttribute(new Float32Array(count), 1));
      for (const each of [material].flat()) this.patchShader(each);
    }
  }

  /** Set the colour towards which assumed parts fade. */
  setBackground(colour: Color): void {
    // The fade is the shader's last step, where colours have already been converted to sRGB.
    this.uniforms.background.value.copyLinearToSRGB(colour);
  }

  /**
   * Mark the given segments as measured. With no segments, nothing is tinted or faded.
   */
  setMeasured(segments: readonly Segment[], side: Side): void {
    const roots = new Set(segments.map((segment) => rootJoint(segment, side)));
    this.uniforms.fade.value = roots.size ? ASSUMED_FADE : 0;
    for (const mesh of this.meshes) {
      const measured = mesh.geometry.getAttribute("measured");
      const measuredWeight = skinWeightInSegments(mesh, roots);
      for (let vertex = 0; vertex < measured.count; vertex++) {
        measured.setX(vertex, measuredWeight(vertex));
      }
      measured.needsUpdate = true;
    }
  }

  private patchShader(material: Material): void {
    material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.uniforms);
      shader.vertexShader = shader.vertexShader.replace(
        "void main() {",
        "attribute float measured; varying float vMeasured; $& vMeasured = measured;",
      );
      shader.fragmentShader = shader.fragmentShader
        .replace(
          "void main() {",
          "uniform vec3 background, measuredTint; uniform float fade; varying float vMeasured; $&",
        )
        .replace(
          "#include <color_fragment>",
          // Tint only the grey body. The teal palm has almost no red, so it keeps its colour.
          `$&
          float greyness = min(diffuseColor.r / diffuseColor.b, 1.0);
          diffuseColor.rgb *= mix(vec3(1.0), measuredTint, vMeasured * greyness);`,
        )
        .replace(
          "#include <dithering_fragment>",
          "gl_FragColor.rgb = mix(gl_FragColor.rgb, background, fade * (1.0 - vMeasured));\n$&",
        );
    };
  }
}

/**
 * Return a function that gives the fraction of a vertex's skin weight that lies in the named
 * segments.
 */
function skinWeightInSegments(mesh: Mesh, roots: ReadonlySet<string>): (vertex: number) => number {
  if (!(mesh instanceof SkinnedMesh)) return () => 0;
  const isMeasuredBone = mesh.skeleton.bones.map(
    (bone) => roots.has(segmentRoot(bone)) || roots.has(bone.name.replace(/\d/, "")),
  );
  const joints = mesh.geometry.getAttribute("skinIndex");
  const weights = mesh.geometry.getAttribute("skinWeight");
  return (vertex) => {
    let weight = 0;
    for (let slot = 0; slot < joints.itemSize; slot++) {
      if (isMeasuredBone[joints.getComponent(vertex, slot)])
        weight += weights.getComponent(vertex, slot);
    }
    return weight;
  };
}

/**
 * Return the first joint of the segment that a joint belongs to. Twist joints count as forearm,
 * fingers as hand, and toes as foot.
 */
function segmentRoot(joint: Object3D | null): string {
  if (!joint) return "";
  return /^(hand|forearm|upperarm|thigh|shin|foot)_[LR]$/.test(joint.name)
    ? joint.name
    : segmentRoot(joint.parent);
}

/** Return the joint at which a segment begins. `side` applies where the segment names none. */
function rootJoint(segment: Segment, side: Side): string {
  if (segment === "head" || segment === "chest" || segment === "pelvis") return segment;
  if (segment === "camera") return `hand_${JOINT_SUFFIX[side]}`;
  if (segment === "lowerback") return "spine";
  const [, ownSide = side, limb] = /^(left|right)?(.+)$/.exec(segment) ?? [];
  return `${limb === "pocket" ? "thigh" : limb}_${JOINT_SUFFIX[ownSide as Side]}`;
}
