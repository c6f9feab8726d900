import type { CameraUse } from "../../api/schema";
import { distance, type LandmarkSample, palmLength } from "../../tracking/landmarks";

/** A change of the opening by this many palm lengths is movement, and not the tracker's jitter. */
const MIN_MOVE = 0.12;
/**
 * A stroke counts towards the cycles if it has this many palm lengths, and this share of the
 * largest stroke. Counting too few only lengthens the recording, while counting a tremor would end
 * it in a freeze.
 */
const MIN_STROKE = 0.25;
const MIN_STROKE_SHARE = 0.3;
const REST_AFTER_ALL_CYCLES_S = 3;

/**
 * Decides when a recording by camera should stop: at a pause after all cycles, or else at the time
 * limit. Its rough count of cycles is used for nothing else; the server does the measuring.
 */
export class CameraStopRule {
  private lastThree: number[] = [];
  private closings = 0;
  private isClosed = false;
  /** The widest opening since the hand opened, or the narrowest since it closed. */
  private extreme: number | undefined;
  private narrowest = Infinity;
  private widest = -Infinity;
  private lastMove = { timeS: 0, opening: Infinity };

  constructor(private readonly task: CameraUse) {}

  /** Process the next frame, whose time counts from the first, and return whether to stop. */
  shouldStopAfter({ timeS, landmarks }: LandmarkSample): boolean {
    if (landmarks) this.trackMovement(timeS, landmarks);
    const rests = timeS - this.lastMove.timeS >= REST_AFTER_ALL_CYCLES_S;
    return timeS >= this.task.longest_s || (rests && this.closings >= this.task.cycles);
  }

  private trackMovement(timeS: number, landmarks: Float32Array): void {
    const [from = 0, to = 0] = this.task.closing_landmarks;
    const measured = distance(landmarks, from, to) / palmLength(landmarks);
    // The median of three frames removes the tracker's single wrong frames.
    this.lastThree = [...this.lastThree.slice(-2), measured];
    const opening = [...this.lastThree].sort((a, b) => a - b)[1] ?? measured;
    if (Math.abs(opening - this.lastMove.opening) >= MIN_MOVE) this.lastMove = { timeS, opening };

    this.narrowest = Math.min(this.narrowest, opening);
    this.widest = Math.max(this.widest, opening);
    this.extreme = (this.isClosed ? Math.min : Math.max)(this.extreme ?? opening, opening);
    const minStroke = Math.max(MIN_STROKE, MIN_STROKE_SHARE * (this.widest - this.narrowest));
    if (Math.abs(opening - this.extreme) < minStroke) return;
    this.isClosed = !this.isClosed;
    this.extreme = opening;
    if (this.isClosed) this.closings++;
  }
}
