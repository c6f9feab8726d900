// Fits the line that maps a sensor's time to the host's. `kinetar_server/gateway/clocks` is this
// folder in Python. A test compares their times, so change both together.

/** How a fit weighs its history. */
export interface EnvelopeSettings {
  /** The fit keeps only the fastest packet of each such stretch of the sensor's time. */
  binS: number;
  /** How many bins it keeps, which bounds its memory and lets it follow a changing rate. */
  bins: number;
  /**
   * The length of history at which it applies half of the drift that it measures. Over a shorter
   * history, jitter would pass for drift.
   */
  settlingS: number;
  /** The largest relative error of the sensor's rate. */
  maxDrift: number;
}

interface Point {
  sensorS: number;
  offsetS: number;
}

/**
 * The line under all recent points (sensor's time, arrival time) that lies closest to them. The
 * radio can delay a packet but never advance it, so the fastest packets show the clock best.
 */
export class EnvelopeFit {
  drift = 0;
  private readonly settings: EnvelopeSettings;
  private readonly points: Point[] = [];
  private binEndS = -Infinity;
  private offsetS = 0;

  constructor(settings: EnvelopeSettings) {
    this.settings = settings;
  }

  /** Whether the fit has no packet yet. */
  get isEmpty(): boolean {
    return this.points.length === 0;
  }

  /** Return the host's time for the sensor's time `sensorS`. */
  hostS(sensorS: number): number {
    return sensorS + this.offsetS + this.drift * sensorS;
  }

  /** Add a packet that was sent at `sensorS` and reached the host at `arrivalS`. */
  add(sensorS: number, arrivalS: number): void {
    const { points } = this;
    const point = { sensorS, offsetS: arrivalS - sensorS };
    if (sensorS >= this.binEndS) {
      this.binEndS = sensorS + this.settings.binS;
      this.refit();
      if (points.push(point) > this.settings.bins) points.shift();
    } else if (this.interceptS(point) < this.interceptS(at(points, -1))) {
      points[points.length - 1] = point;
    }
    if (points.length === 1 || this.interceptS(point) < this.offsetS) {
      this.offsetS = this.interceptS(at(points, -1));
    }
  }

  /** Move the line and its history by `stepS` on the host's clock, keeping the drift. */
  shift(stepS: number): void {
    this.offsetS += stepS;
    for (const point of this.points) point.offsetS += stepS;
  }

  private interceptS(point: Point): number {
    return point.offsetS - this.drift * point.sensorS;
  }

  private refit(): void {
    if (this.points.length < 2) return;
    // The closest line is the edge of the lower convex hull that spans the middle.
    const hull: Point[] = [];
    for (const point of this.points) {
      while (hull.length > 1 && slope(at(hull, -2), at(hull, -1)) >= slope(at(hull, -1), point)) {
        hull.pop();
      }
      hull.push(point);
    }
    const spanS = at(hull, -1).sensorS - at(hull, 0).sensorS;
    const middleS = at(hull, 0).sensorS + spanS / 2;
    const right = hull.findIndex((point) => point.sensorS > middleS);
    const { settlingS, maxDrift } = this.settings;
    const weight = (spanS * spanS) / (spanS * spanS + settlingS * settlingS);
    const drift = weight * slope(at(hull, right - 1), at(hull, right));
    this.drift = Math.max(-maxDrift, Math.min(maxDrift, drift));
    this.offsetS = Math.min(...hull.map((point) => this.interceptS(point)));
  }
}

function at(points: Point[], index: number): Point {
  return points.at(index) as Point;
}

function slope(left: Point, right: Point): number {
  return (right.offsetS - left.offsetS) / (right.sensorS - left.sensorS);
}
