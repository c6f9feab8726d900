// Fits the line that maps a sensor's time to the host's. `kinetar_server/gateway/clocks` is this
// folder in Python. A test compares their times, so change both together.

/** How a fit weighs its history. */
export interface EnvelopeSettings {
  /** The fit keeps only the fastest packet of each such stretch of the sensor's time. */
  binS: number;
  /** How many bins it keeps, which bounds its memory and lets it follow a changing rate. */
  bins: number;
  /** How many of the newest bins set the line's offset. */
  offsetBins: number;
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
  segment: number;
}

/**
 * A line along the lower edge of the recent points (sensor's time, arrival time). The radio can
 * delay a packet but never advance it, so the fastest packets show the clock best.
 */
export class EnvelopeFit {
  drift = 0;
  private readonly settings: EnvelopeSettings;
  private readonly points: Point[] = [];
  private binEndS = -Infinity;
  private segment = 0;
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
    const point = { sensorS, offsetS: arrivalS - sensorS, segment: this.segment };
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

  /**
   * Start a new segment, because the sensor's time has made a step of uncertain size. Drift is
   * measured only within segments, so that a misjudged step cannot bias it.
   */
  split(): void {
    this.segment += 1;
    this.binEndS = -Infinity;
  }

  private interceptS(point: Point): number {
    return point.offsetS - this.drift * point.sensorS;
  }

  private refit(): void {
    if (this.points.length < 2) return;
    const { settlingS, maxDrift, offsetBins } = this.settings;
    // A slope's variance falls with the cube of its span. The prior is a drift of zero.
    let [total, weights] = [0, settlingS ** 3];
    for (const segment of new Set(this.points.map((point) => point.segment))) {
      const points = this.points.filter((point) => point.segment === segment);
      if (points.length > 1) {
        const weight = (at(points, -1).sensorS - at(points, 0).sensorS) ** 3;
        total += weight * envelopeSlope(points);
        weights += weight;
      }
    }
    this.drift = Math.max(-maxDrift, Math.min(maxDrift, total / weights));
    const newest = this.points.slice(-offsetBins);
    this.offsetS = Math.min(...newest.map((point) => this.interceptS(point)));
  }
}

/** Return the slope of the closest line under `points`: their lower convex hull's, midway. */
function envelopeSlope(points: Point[]): number {
  const hull: Point[] = [];
  for (const point of points) {
    while (hull.length > 1 && slope(at(hull, -2), at(hull, -1)) >= slope(at(hull, -1), point)) {
      hull.pop();
    }
    hull.push(point);
  }
  const middleS = (at(hull, 0).sensorS + at(hull, -1).sensorS) / 2;
  const right = hull.findIndex((point) => point.sensorS > middleS);
  return slope(at(hull, right - 1), at(hull, right));
}

function at(points: Point[], index: number): Point {
  return points.at(index) as Point;
}

function slope(left: Point, right: Point): number {
  return (right.offsetS - left.offsetS) / (right.sensorS - left.sensorS);
}
