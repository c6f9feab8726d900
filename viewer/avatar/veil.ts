import {
  BufferAttribute,
  Color,
  type Material,
  type Mesh,
  type Object3D,
  SkinnedMesh,
} from "three";
import { type Segment, type Side, SUFFIX } from "./types";

/** How far an assumed part fades towards the backdrop. */
const FADE = 0.42;

/**
 * Makes what is only assumed recede, so that what a sensor drives stands out. It changes contrast
 * and not hue, which is left to the palm.
 */
export class Veil {
  private readonly backdrop = { value: new Color() };

  constructor(private readonly meshes: readonly Mesh[]) {
    for (const { geometry, material } of meshes) {
      const { count } = geometry.getAttribute("position");
      geometry.setAttribute("fade", new BufferAttribute(new Float32Array(count), 1));
      for (const each of [material].flat()) this.patch(each);
    }
  }

  setBackdrop(colour: Color): void {
    // The fade is the shader's last step, by when its colours are sRGB.
    this.backdrop.value.copyLinearToSRGB(colour);
  }

  /** With no segments there is nothing to tell apart, and nothing fades. */
  setMeasured(segments: readonly Segment[], side: Side): void {
    const roots = new Set(segments.map((segment) => `${segment}_${SUFFIX[side]}`));
    for (const mesh of this.meshes) {
      const fade = mesh.geometry.getAttribute("fade");
      const measuredShare = shareOfSegments(mesh, roots);
      for (let vertex = 0; vertex < fade.count; vertex++) {
        fade.setX(vertex, roots.size ? FADE * (1 - measuredShare(vertex)) : 0);
      }
      fade.needsUpdate = true;
    }
  }

  private patch(material: Material): void {
    material.onBeforeCompile = (shader) => {
      shader.uniforms.backdrop = this.backdrop;
      shader.vertexShader = shader.vertexShader.replace(
        "void main() {",
        "attribute float fade; varying float vFade; $& vFade = fade;",
      );
      shader.fragmentShader = shader.fragmentShader
        .replace("void main() {", "uniform vec3 backdrop; varying float vFade; $&")
        .replace(
          "#include <dithering_fragment>",
          "gl_FragColor.rgb = mix(gl_FragColor.rgb, backdrop, vFade);\n$&",
        );
    };
  }
}

/** A function from a vertex to how much of its skin weight lies in the named segments. */
function shareOfSegments(mesh: Mesh, roots: ReadonlySet<string>): (vertex: number) => number {
  if (!(mesh instanceof SkinnedMesh)) return () => 0;
  const chosen = mesh.skeleton.bones.map((bone) => roots.has(segmentRoot(bone)));
  const joints = mesh.geometry.getAttribute("skinIndex");
  const weights = mesh.geometry.getAttribute("skinWeight");
  return (vertex) => {
    let share = 0;
    for (let slot = 0; slot < joints.itemSize; slot++) {
      if (chosen[joints.getComponent(vertex, slot)]) share += weights.getComponent(vertex, slot);
    }
    return share;
  };
}

/** Twist joints count as forearm, and fingers as hand. */
function segmentRoot(joint: Object3D | null): string {
  if (!joint) return "";
  return /^(hand|forearm|upperarm)_[LR]$/.test(joint.name) ? joint.name : segmentRoot(joint.parent);
}
