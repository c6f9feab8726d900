import { PerspectiveCamera, type Vector3, WebGLRenderer } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { SceneEnvironment } from "./environment";
import { frameGrip, frameView } from "./framing";
import { MeasuredHighlight } from "./highlight";
import { AvatarModel } from "./model";
import type { RootState } from "./root";
import {
  type CameraAngle,
  JOINT_SUFFIX,
  type JointState,
  type Segment,
  type Side,
  type StrapSite,
  type Theme,
  type View,
} from "./types";

const FIELD_OF_VIEW_DEG = 28;
const MAX_PIXEL_RATIO = 2;

/** A failure to show the avatar. The message can be shown to the user. */
export class StageError extends Error {
  override readonly name = "StageError";

  constructor(
    readonly code: "no-webgl" | "no-avatar",
    message: string,
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

/**
 * Renders the avatar into a container element, which must have a size of its own. A frame is drawn
 * only after something has changed.
 */
export class AvatarStage {
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW_DEG, 1, 0.05, 30);
  private readonly environment = new SceneEnvironment();
  private readonly highlight: MeasuredHighlight;
  private readonly orbit: OrbitControls;
  private readonly resizeObserver = new ResizeObserver(() => this.resize());
  private side: Side = "right";
  private view: View = "body";
  private angle: CameraAngle = "oblique";
  private measured: readonly Segment[] = [];
  private holdsPhone = false;
  private strapSite: StrapSite | undefined;
  /** The point on the floor that the camera follows, or undefined for the seated avatar. */
  private focusM: Vector3 | undefined;
  private userMovedCamera = false;
  private pendingFrame: number | undefined;

  /**
   * Load the avatar and add a canvas to `container`.
   *
   * @throws {@link StageError} if the avatar cannot be loaded or WebGL 2 is unavailable. The
   *   container is then unchanged.
   */
  static async create(container: HTMLElement): Promise<AvatarStage> {
    const model = await AvatarModel.load().catch((cause) => {
      const message = "The avatar could not be loaded. Check the connection and reload the page.";
      throw new StageError("no-avatar", message, cause);
    });
    return new AvatarStage(container, createRenderer(), model);
  }

  private constructor(
    private readonly container: HTMLElement,
    private readonly renderer: WebGLRenderer,
    private readonly model: AvatarModel,
  ) {
    this.highlight = new MeasuredHighlight(model.meshes);
    this.environment.scene.add(model.root);

    const canvas = renderer.domElement;
    canvas.role = "img";
    canvas.ariaLabel = "An avatar that repeats the movement";
    // Size containment stops the canvas's pixel size from widening its container.
    Object.assign(canvas.style, { width: "100%", height: "100%", contain: "size" });
    canvas.style.display = "block";
    canvas.addEventListener("webglcontextrestored", () => this.redrawWithShadows());
    canvas.addEventListener("dblclick", () => this.resetCamera());
    container.append(canvas);

    this.orbit = new OrbitControls(this.camera, canvas);
    this.orbit.minDistance = 0.2;
    this.orbit.maxDistance = 14;
    this.orbit.maxPolarAngle = 0.55 * Math.PI;
    this.orbit.zoomToCursor = true;
    this.orbit.addEventListener("change", () => {
      this.userMovedCamera = true;
      this.requestFrame();
    });

    this.setTheme("light");
    this.applySettings();
    this.resizeObserver.observe(container);
  }

  /**
   * Pose the avatar. Every joint that is not named returns to rest.
   *
   * @param joints - Joint names from the rig.
   * @param rotationsXyzw - One local rotation per joint, as a flat array of quaternions.
   * @param root - The avatar's place in the room, from `sampleRoot`. Without it, the avatar sits.
   * @throws RangeError if a joint is unknown or there are not four numbers per joint.
   */
  setPose(joints: readonly string[], rotationsXyzw: ArrayLike<number>, root?: RootState): void {
    this.model.setRoot(root);
    this.model.setPose(joints, rotationsXyzw);
    this.follow(root?.focusM);
    this.redrawWithShadows();
  }

  /** Set the active side, which moves the camera, the lights and the highlight to that side. */
  setSide(side: Side): void {
    if (side === this.side) return;
    this.side = side;
    this.applySettings();
  }

  /** Set which part of the body is shown. A change of view resets the camera. */
  setView(view: View): void {
    if (view === this.view) return;
    this.view = view;
    this.applySettings();
  }

  /** Set the camera's direction, and undo any orbiting by the user. */
  setAngle(angle: CameraAngle): void {
    this.angle = angle;
    this.resetCamera();
  }

  /**
   * Tint these segments of the active side amber and fade the rest. An empty list turns the
   * highlight off.
   */
  setMeasured(segments: readonly Segment[]): void {
    this.measured = [...segments];
    this.highlight.setMeasured(segments, this.side);
    this.requestFrame();
  }

  /** Put a phone into the active hand, or remove it. The fingers follow at the next pose. */
  setPhone(held: boolean): void {
    this.holdsPhone = held;
    this.applySettings();
  }

  /** Strap a sensor to a limb of the active side, or remove it. */
  setStrap(site: StrapSite | undefined): void {
    this.strapSite = site;
    this.applySettings();
  }

  /**
   * Show a close-up of how the phone is held, palm up. The next `setPose` replaces this posture.
   */
  showGrip(): void {
    this.model.turnPalmUp(this.side);
    this.view = "grip";
    this.applySettings();
  }

  /** Adapt the background and the lighting to the page's colour scheme. */
  setTheme(theme: Theme): void {
    this.environment.setTheme(theme);
    this.highlight.setBackground(this.environment.background);
    this.requestFrame();
  }

  /** Return the camera to the current view's default position. A double click does the same. */
  resetCamera(): void {
    const wristM = this.jointState(`hand_${JOINT_SUFFIX[this.side]}`).positionM;
    const isTracked = this.view === "hand" && this.measured.includes("camera");
    const seatedView = isTracked ? "tracked-hand" : this.view;
    const standingView = this.view === "legs" ? "standing-legs" : "standing-body";
    const view = this.focusM ? standingView : seatedView;
    const { position, target } =
      view === "grip"
        ? frameGrip(this.model.phone, this.side, this.camera)
        : frameView(view, this.angle, this.side, this.camera, wristM);
    if (this.focusM) for (const point of [position, target]) point.add(this.focusM);
    this.camera.position.copy(position);
    this.orbit.target.copy(target);
    this.orbit.update();
    this.userMovedCamera = false;
    this.requestFrame();
  }

  /**
   * Return a joint's world position and rotation in the latest pose, even if that is not drawn yet.
   *
   * @throws RangeError if the joint is unknown.
   */
  jointState(name: string): JointState {
    return this.model.jointState(name);
  }

  /** Remove the canvas and free its WebGL context. */
  dispose(): void {
    this.cancelFrame();
    this.resizeObserver.disconnect();
    this.orbit.dispose();
    this.model.dispose();
    this.environment.dispose();
    this.renderer.dispose();
    // Browsers allow only a few WebGL contexts at once, and would keep this one until garbage
    // collection.
    this.renderer.forceContextLoss();
    this.renderer.domElement.remove();
  }

  /** Shift the camera with the focus, which keeps the direction and zoom that the user chose. */
  private follow(focusM: Vector3 | undefined): void {
    const previousM = this.focusM;
    this.focusM = focusM;
    this.environment.follow(focusM);
    if (focusM && previousM) {
      for (const point of [this.camera.position, this.orbit.target])
        point.add(focusM).sub(previousM);
    } else if (focusM || previousM) {
      this.resetCamera();
    }
  }

  private applySettings(): void {
    this.model.setVisibleParts(this.view, this.side);
    this.model.holdPhone(this.holdsPhone ? this.side : undefined);
    this.model.wearSensor(this.strapSite, this.side);
    this.highlight.setMeasured(this.measured, this.side);
    this.environment.setSide(this.side);
    this.environment.setView(this.view);
    this.resetCamera();
    this.redrawWithShadows();
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.container;
    if (width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, MAX_PIXEL_RATIO));
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    if (!this.userMovedCamera) this.resetCamera();
    // Resizing clears the canvas, so it would flicker if drawing waited for the next frame.
    this.draw();
  }

  /**
   * Request a frame that also renders the shadow map. Camera moves use `requestFrame` and skip that
   * pass.
   */
  private redrawWithShadows(): void {
    this.renderer.shadowMap.needsUpdate = true;
    this.requestFrame();
  }

  private requestFrame(): void {
    this.pendingFrame ??= requestAnimationFrame(() => this.draw());
  }

  private cancelFrame(): void {
    if (this.pendingFrame !== undefined) cancelAnimationFrame(this.pendingFrame);
    this.pendingFrame = undefined;
  }

  private draw(): void {
    this.cancelFrame();
    this.renderer.render(this.environment.scene, this.camera);
  }
}

function createRenderer(): WebGLRenderer {
  try {
    const renderer = new WebGLRenderer({ antialias: true });
    renderer.shadowMap.enabled = true;
    renderer.shadowMap.autoUpdate = false;
    return renderer;
  } catch (cause) {
    const message =
      "This browser cannot show the avatar because WebGL 2 is missing or switched off. " +
      "Turn on hardware acceleration, or use another browser.";
    throw new StageError("no-webgl", message, cause);
  }
}
