import {
  Color,
  DirectionalLight,
  HemisphereLight,
  Mesh,
  PlaneGeometry,
  Scene,
  ShadowMaterial,
} from "three";
import { directionFromAngles } from "./framing";
import { type Side, showsOnlyArm, type Theme, type View } from "./types";

const THEMES = {
  light: { background: "#eef1f4", shadowOpacity: 0.16, ambient: 1.15, rim: 0.5 },
  dark: { background: "#1b212a", shadowOpacity: 0.38, ambient: 1.1, rim: 1.3 },
} satisfies Record<Theme, unknown>;

const SUBJECT_CENTRE_M = [0, 0.65, 0.25] as const;
const SUBJECT_RADIUS_M = 0.95;

/**
 * The scene around the avatar: background, floor and three-point lighting. It uses one shadow map
 * and no textures, so that it renders quickly without a GPU.
 */
export class SceneEnvironment {
  readonly scene = new Scene();
  readonly background = new Color();
  private readonly ambient = new HemisphereLight("#f4f8ff", "#8a898d");
  private readonly keyLight = new DirectionalLight("#fffaf2", 2.1);
  private readonly fillLight = new DirectionalLight("#eef4ff", 0.55);
  private readonly rim = new DirectionalLight("#dfeaff");
  private readonly floor = new Mesh(new PlaneGeometry(3, 3), new ShadowMaterial());

  constructor() {
    const { keyLight, floor } = this;
    keyLight.target.position.set(...SUBJECT_CENTRE_M);
    keyLight.castShadow = true;
    keyLight.shadow.mapSize.set(1024, 1024);
    keyLight.shadow.radius = 3;
    keyLight.shadow.normalBias = 0.004;
    const bounds = keyLight.shadow.camera;
    bounds.left = bounds.bottom = -SUBJECT_RADIUS_M;
    bounds.right = bounds.top = SUBJECT_RADIUS_M;
    bounds.near = 0;
    bounds.far = 3 * SUBJECT_RADIUS_M;

    floor.rotation.x = -Math.PI / 2;
    floor.receiveShadow = true;
    this.scene.background = this.background;
    this.scene.add(this.ambient, keyLight, keyLight.target, this.fillLight, this.rim, floor);
  }

  /** Move the lights so that they light the active side. */
  setSide(side: Side): void {
    const towardsKeyLight = directionFromAngles(side, 24, 52).multiplyScalar(SUBJECT_RADIUS_M);
    this.keyLight.position.addVectors(this.keyLight.target.position, towardsKeyLight);
    this.fillLight.position.copy(directionFromAngles(side, 95, 10));
    this.rim.position.copy(directionFromAngles(side, -140, 25));
  }

  /**
   * Hide the floor when only an arm is shown, because its distant shadow would look like a second
   * hand.
   */
  setView(view: View): void {
    this.floor.visible = !showsOnlyArm(view);
  }

  /** Set the background colour, the shadow's opacity and the strength of the lights. */
  setTheme(theme: Theme): void {
    const { background, shadowOpacity, ambient, rim } = THEMES[theme];
    this.background.set(background);
    this.floor.material.opacity = shadowOpacity;
    this.ambient.intensity = ambient;
    this.rim.intensity = rim;
  }

  /** Free the GPU resources of the shadow map and the floor. */
  dispose(): void {
    this.keyLight.dispose();
    this.floor.geometry.dispose();
    this.floor.material.dispose();
  }
}
