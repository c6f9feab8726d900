import {
  Color,
  DirectionalLight,
  Group,
  HemisphereLight,
  Mesh,
  PlaneGeometry,
  Scene,
  ShadowMaterial,
  type Vector3,
} from "three";
import { FloorGrid } from "./floor-grid";
import { directionFromAngles } from "./framing";
import { type Side, showsOnlyArm, type Theme, type View } from "./types";

const THEMES = {
  light: { background: "#eef1f4", grid: "#97a3b0", shadowOpacity: 0.16, ambient: 1.15, rim: 0.5 },
  dark: { background: "#1b212a", grid: "#566474", shadowOpacity: 0.38, ambient: 1.1, rim: 1.3 },
} satisfies Record<Theme, unknown>;

/** Spheres around the avatar, which the shadow map must cover. */
const SEATED_BOUNDS = { centreM: [0, 0.65, 0.25], radiusM: 0.95 } as const;
const STANDING_BOUNDS = { centreM: [0, 0.9, 0], radiusM: 1.35 } as const;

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
  private readonly floor = new Mesh(
    new PlaneGeometry(5, 5),
    new ShadowMaterial({ depthWrite: false }),
  );
  private readonly gridColour = new Color();
  private readonly grid = new FloorGrid(this.gridColour);
  /** The objects that move through the room with the avatar. */
  private readonly followers = new Group();
  private side: Side = "right";

  constructor() {
    const { keyLight, floor } = this;
    keyLight.castShadow = true;
    keyLight.shadow.mapSize.set(1024, 1024);
    keyLight.shadow.radius = 3;
    keyLight.shadow.normalBias = 0.004;

    floor.rotation.x = -Math.PI / 2;
    floor.receiveShadow = true;
    this.scene.background = this.background;
    this.grid.visible = false;
    this.followers.add(keyLight, keyLight.target, floor, this.grid);
    this.scene.add(this.ambient, this.fillLight, this.rim, this.followers);
  }

  /**
   * Centre the key light, its shadow and the floor's grid on a point of the floor. Without a point,
   * light the seated avatar and hide the grid.
   */
  follow(focusM: Vector3 | undefined): void {
    this.followers.position.set(focusM?.x ?? 0, 0, focusM?.z ?? 0);
    if (this.grid.visible === (focusM !== undefined)) return;
    this.grid.visible = focusM !== undefined;
    this.aimKeyLight();
  }

  /** Move the lights so that they light the active side. */
  setSide(side: Side): void {
    this.side = side;
    this.aimKeyLight();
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
    const { background, grid, shadowOpacity, ambient, rim } = THEMES[theme];
    this.gridColour.set(grid);
    this.background.set(background);
    this.floor.material.opacity = shadowOpacity;
    this.ambient.intensity = ambient;
    this.rim.intensity = rim;
  }

  /** Free the GPU resources of the shadow map and the floor. */
  dispose(): void {
    this.keyLight.dispose();
    for (const { geometry, material } of [this.floor, this.grid]) {
      geometry.dispose();
      material.dispose();
    }
  }

  private aimKeyLight(): void {
    const { centreM, radiusM } = this.grid.visible ? STANDING_BOUNDS : SEATED_BOUNDS;
    const { position, target, shadow } = this.keyLight;
    target.position.fromArray(centreM);
    position.copy(target.position).addScaledVector(directionFromAngles(this.side, 24, 52), radiusM);
    shadow.camera.left = shadow.camera.bottom = -radiusM;
    shadow.camera.right = shadow.camera.top = radiusM;
    shadow.camera.near = 0;
    shadow.camera.far = 3 * radiusM;
    shadow.camera.updateProjectionMatrix();
  }
}
