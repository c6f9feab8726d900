import { type Color, Mesh, PlaneGeometry, ShaderMaterial } from "three";

const CELL_M = 0.5;
const RADIUS_M = 3.5;

const VERTEX_SHADER = `
  varying vec2 worldM, localM;
  void main() {
    localM = position.xz;
    worldM = (modelMatrix * vec4(position, 1.0)).xz;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

const FRAGMENT_SHADER = `
  uniform vec3 colour;
  varying vec2 worldM, localM;
  void main() {
    vec2 cells = worldM / ${CELL_M.toFixed(2)};
    vec2 distancePx = abs(fract(cells - 0.5) - 0.5) / fwidth(cells);
    float line = 1.0 - min(min(distancePx.x, distancePx.y), 1.0);
    float fade = 1.0 - smoothstep(0.3, 1.0, length(localM) / ${RADIUS_M.toFixed(2)});
    gl_FragColor = vec4(colour, line * fade);
    #include <colorspace_fragment>
  }`;

/**
 * Lines on the floor, half a metre apart. They are fixed in the world and fade with the distance
 * from the mesh's position, so moving the mesh with the avatar gives an endless floor.
 */
export class FloorGrid extends Mesh<PlaneGeometry, ShaderMaterial> {
  constructor(colour: Color) {
    super(
      new PlaneGeometry(2 * RADIUS_M, 2 * RADIUS_M).rotateX(-Math.PI / 2),
      new ShaderMaterial({
        uniforms: { colour: { value: colour } },
        vertexShader: VERTEX_SHADER,
        fragmentShader: FRAGMENT_SHADER,
        transparent: true,
        depthWrite: false,
      }),
    );
    this.name = "grid";
  }
}
