import {
  Color,
  DirectionalLight,
  HemisphereLight,
  Mesh,
  PlaneGeometry,
  Scene,
  ShadowMaterial,
} from "three";
import { direction } from "./framing";
import { isArmAlone, type Side, type Theme, type View } from "./types";

const THEMES = {
  light: { backdrop: "#eef1f4", shadowOpacity: 0.16, ambient: 1.15, rim: 0.5 },
  dark: { backdrop: "#1b212a", shadowOpacity: 0.38, ambient: 1.1, rim: 1.3 },
} satisfies Record<Theme, unknown>;

const SUBJECT_CENTRE_M = [0, 0.65, 0.25] as const;
const SUBJECT_RADIUS_M = 0.95;

/** Backdrop, floor and lights. One shadow map and no textures, to stay quick without a GPU. */
export class Studio {
  readonly scene = new Scene();
  readonly backdrop = new Color();
  private readonly ambient = new HemisphereLight("#f4f8ff", "#8a898d");
  private readonly key = new DirectionalLight("#fffaf2", 2.1);
  private readonly fill = new DirectionalLight("#eef4ff", 0.55);
  private readonly rim = new DirectionalLight("#dfeaff");
  private readonly floor = new Mesh(new PlaneGeometry(3, 3), new ShadowMaterial());

  constructor() {
    const { key, floor } = this;
    key.target.position.set(...SUBJECT_CENTRE_M);
    key.castShadow = true;
    key.shadow.mapSize.set(1024, 1024);
    key.shadow.radius = 3;
    key.shadow.normalBias = 0.004;
    const bounds = key.shadow.camera;
    bounds.left = bounds.bottom = -SUBJECT_RADIUS_M;
    bounds.right = bounds.top = SUBJECT_RADIUS_M;
    bounds.near = 0;
    bounds.far = 3 * SUBJECT_RADIUS_M;

    floor.rotation.x = -Math.PI / 2;
    floor.receiveShadow = true;
    this.scene.background = this.backdrop;
    this.scene.add(this.ambient, key, key.target, this.fill, this.rim, floor);
  }

  setSide(side: Side): void {
    const towardsKey = direction(side, 24, 52).multiplyScalar(SUBJECT_RADIUS_M);
    this.key.position.addVectors(this.key.target.position, towardsKey);
    this.fill.position.copy(direction(side, 95, 10));
    this.rim.position.copy(direction(side, -140, 25));
  }

  /** An arm alone has no floor: its shadow would lie far off, like a second hand. */
  setView(view: View): void {
    this.floor.visible = !isArmAlone(view);
  }

  setTheme(theme: Theme): void {
    const { backdrop, shadowOpacity, ambient, rim } = THEMES[theme];
    this.backdrop.set(backdrop);
    this.floor.material.opacity = shadowOpacity;
    this.ambient.intensity = ambient;
    this.rim.intensity = rim;
  }

  dispose(): void {
    this.key.dispose();
    this.floor.geometry.dispose();
    this.floor.material.dispose();
  }
}
