import { PerspectiveCamera, WebGLRenderer } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { Figure } from "./figure";
import { frame, frameGrip } from "./framing";
import { Studio } from "./studio";
import {
  type Angle,
  type JointState,
  type Segment,
  type Side,
  SUFFIX,
  type Theme,
  type View,
} from "./types";
import { Veil } from "./veil";

const FIELD_OF_VIEW_DEG = 28;
const MAX_PIXEL_RATIO = 2;

/** Why there is no avatar. The message is written for the person at the screen. */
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

/** Shows the avatar in a container, which needs a size of its own. Draws only after a change. */
export class AvatarStage {
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW_DEG, 1, 0.05, 20);
  private readonly studio = new Studio();
  private readonly veil: Veil;
  private readonly orbit: OrbitControls;
  private readonly resizes = new ResizeObserver(() => this.resize());
  private side: Side = "right";
  private view: View = "body";
  private angle: Angle = "oblique";
  private measured: readonly Segment[] = [];
  private holdsPhone = false;
  private orbited = false;
  private pendingFrame: number | undefined;

  /** Rejects with a `StageError`, and then leaves the container as it was. */
  static async create(container: HTMLElement): Promise<AvatarStage> {
    const figure = await Figure.load().catch((cause) => {
      const message = "The avatar could not be loaded. Check the connection and reload the page.";
      throw new StageError("no-avatar", message, cause);
    });
    return new AvatarStage(container, createRenderer(), figure);
  }

  private constructor(
    private readonly container: HTMLElement,
    private readonly renderer: WebGLRenderer,
    private readonly figure: Figure,
  ) {
    this.veil = new Veil(figure.meshes);
    this.studio.scene.add(figure.root);

    const canvas = renderer.domElement;
    canvas.role = "img";
    canvas.ariaLabel = "A seated avatar that repeats the movement";
    // Size containment keeps the canvas's pixels from pushing its container wider.
    Object.assign(canvas.style, { width: "100%", height: "100%", contain: "size" });
    canvas.style.display = "block";
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
    canvas.addEventListener("dblclick", () => this.resetCamera());
    container.append(canvas);

    this.orbit = new OrbitControls(this.camera, canvas);
    this.orbit.minDistance = 0.2;
    this.orbit.maxDistance = 8;
    this.orbit.maxPolarAngle = 0.55 * Math.PI;
    this.orbit.zoomToCursor = true;
    this.orbit.addEventListener("change", () => {
      this.orbited = true;
      this.requestFrame();
    });

    this.setTheme("light");
    this.arrange();
    this.resizes.observe(container);
  }

  /** Local rotations, four numbers per joint. Every joint that is not named goes to rest. */
  setPose(joints: readonly string[], rotationsXyzw: ArrayLike<number>): void {
    this.figure.setPose(joints, rotationsXyzw);
    this.redraw();
  }

  /** Moves the camera, the key light and the measured segments to this side. */
  setSide(side: Side): void {
    if (side === this.side) return;
    this.side = side;
    this.arrange();
  }

  setView(view: View): void {
    if (view === this.view) return;
    this.view = view;
    this.arrange();
  }

  /** Also undoes any orbiting. */
  setAngle(angle: Angle): void {
    this.angle = angle;
    this.resetCamera();
  }

  /** These segments of the active arm turn amber and all else fades; with none, all is clay. */
  setMeasured(segments: readonly Segment[]): void {
    this.measured = [...segments];
    this.veil.setMeasured(segments, this.side);
    this.requestFrame();
  }

  /** Puts a phone into the active hand, from the next pose on. */
  setPhone(held: boolean): void {
    this.holdsPhone = held;
    this.arrange();
  }

  /** Shows how the phone is held, with the palm up. The next pose ends that. */
  showGrip(): void {
    this.figure.turnPalmUp(this.side);
    this.view = "grip";
    this.arrange();
  }

  setTheme(theme: Theme): void {
    this.studio.setTheme(theme);
    this.veil.setBackdrop(this.studio.backdrop);
    this.requestFrame();
  }

  /** Undoes any orbiting, as does a double click. */
  resetCamera(): void {
    const wristM = this.jointState(`hand_${SUFFIX[this.side]}`).positionM;
    const { position, target } =
      this.view === "grip"
        ? frameGrip(this.figure.phone, this.side, this.camera)
        : frame(this.view, this.angle, this.side, this.camera, wristM);
    this.camera.position.copy(position);
    this.orbit.target.copy(target);
    this.orbit.update();
    this.orbited = false;
    this.requestFrame();
  }

  /** A joint's place in the world under the latest pose, drawn yet or not. */
  jointState(name: string): JointState {
    return this.figure.jointState(name);
  }

  dispose(): void {
    this.cancelFrame();
    this.resizes.disconnect();
    this.orbit.dispose();
    this.figure.dispose();
    this.studio.dispose();
    this.renderer.dispose();
    // Browsers allow few contexts at once, and would keep this one until it is collected.
    this.renderer.forceContextLoss();
    this.renderer.domElement.remove();
  }

  private arrange(): void {
    this.figure.show(this.view, this.side);
    this.figure.holdPhone(this.holdsPhone ? this.side : undefined);
    this.veil.setMeasured(this.measured, this.side);
    this.studio.setSide(this.side);
    this.studio.setView(this.view);
    this.resetCamera();
    this.redraw();
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.container;
    if (width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, MAX_PIXEL_RATIO));
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    if (!this.orbited) this.resetCamera();
    // Resizing clears the canvas, which would show if drawing waited for the next frame.
    this.draw();
  }

  /** For changes that move shadows. Orbiting does not, and so saves that pass. */
  private redraw(): void {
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
    this.renderer.render(this.studio.scene, this.camera);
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
