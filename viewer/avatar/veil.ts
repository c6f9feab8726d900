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
const FADE = 0.3;
/** Multiplies the clay of a measured part, in linear RGB. Warm, as the palm is cool. */
const MEASURED_TINT = new Color(1.2, 0.7, 0.16);

/**
 * Tells what a sensor drives from what is only assumed. The one turns amber and the other fades,
 * so the difference shows without colour vision too.
 */
export class Veil {
  private readonly uniforms = {
    backdrop: { value: new Color() },
    fade: { value: 0 },
    measuredTint: { value: MEASURED_TINT },
  };

  constructor(private readonly meshes: readonly Mesh[]) {
    for (const { geometry, material } of meshes) {
      const { count } = geometry.getAttribute("position");
      geometry.setAttribute("measured", new BufferAttribute(new Float32Array(count), 1));
      for (const each of [material].flat()) this.patch(each);
    }
  }

  setBackdrop(colour: Color): void {
    // The fade is the shader's last step, by when its colours are sRGB.
    this.uniforms.backdrop.value.copyLinearToSRGB(colour);
  }

  /** With no segments there is nothing to tell apart, and nothing fades. */
  setMeasured(segments: readonly Segment[], side: Side): void {
    const roots = new Set(segments.map((segment) => `${segment}_${SUFFIX[side]}`));
    this.uniforms.fade.value = roots.size ? FADE : 0;
    for (const mesh of this.meshes) {
      const measured = mesh.geometry.getAttribute("measured");
      const measuredShare = shareOfSegments(mesh, roots);
      for (let vertex = 0; vertex < measured.count; vertex++) {
        measured.setX(vertex, measuredShare(vertex));
      }
      measured.needsUpdate = true;
    }
  }

  private patch(material: Material): void {
    material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.uniforms);
      shader.vertexShader = shader.vertexShader.replace(
        "void main() {",
        "attribute float measured; varying float vMeasured; $& vMeasured = measured;",
      );
      shader.fragmentShader = shader.fragmentShader
        .replace(
          "void main() {",
          "uniform vec3 backdrop, measuredTint; uniform float fade; varying float vMeasured; $&",
        )
        .replace(
          "#include <color_fragment>",
          // Only clay takes the tint: the palm, which has next to no red, keeps its colour.
          `$&
          float clay = min(diffuseColor.r / diffuseColor.b, 1.0);
          diffuseColor.rgb *= mix(vec3(1.0), measuredTint, vMeasured * clay);`,
        )
        .replace(
          "#include <dithering_fragment>",
          "gl_FragColor.rgb = mix(gl_FragColor.rgb, backdrop, fade * (1.0 - vMeasured));\n$&",
        );
    };
  }
}

/** A function from a vertex to how much of its skin weight lies in the named segments. */
function shareOfSegments(mesh: Mesh, roots: ReadonlySet<string>): (vertex: number) => number {
  if (!(mesh instanceof SkinnedMesh)) return () => 0;
  const chosen = mesh.skeleton.bones.map(
    (bone) => roots.has(segmentRoot(bone)) || roots.has(bone.name.replace(/\d/, "")),
  );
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

/** Twist joints count as forearm, fingers as hand, and toes as foot. */
function segmentRoot(joint: Object3D | null): string {
  if (!joint) return "";
  return /^(hand|forearm|upperarm|thigh|shin|foot)_[LR]$/.test(joint.name)
    ? joint.name
    : segmentRoot(joint.parent);
}
