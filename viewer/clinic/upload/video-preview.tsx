import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { type LandmarkSample, point, WRIST } from "../../tracking/landmarks";

/** The landmarks along each finger, from the wrist to its tip. */
const FINGERS = [1, 5, 9, 13, 17].map((base) => [WRIST, base, base + 1, base + 2, base + 3]);

interface Props {
  file: File;
  samples: LandmarkSample[];
  /** The picture's width in picture heights. */
  aspect: number;
}

/** A local video with one hand's landmarks drawn over it, for checking the tracking. */
export function VideoPreview({ file, samples, aspect }: Props) {
  const video = useRef<HTMLVideoElement>(null);
  const [shownS, setShownS] = useState(0);
  const src = useMemo(() => URL.createObjectURL(file), [file]);
  useEffect(() => () => URL.revokeObjectURL(src), [src]);
  useEffect(() => {
    const element = video.current;
    if (!element) return;
    let request = element.requestVideoFrameCallback(function onFrame(_, { mediaTime }) {
      setShownS(mediaTime);
      request = element.requestVideoFrameCallback(onFrame);
    });
    return () => element.cancelVideoFrameCallback(request);
  }, []);
  // The preview opens at the first frame that shows the hand.
  useEffect(() => {
    const first = samples.find(({ landmarks }) => landmarks);
    if (video.current && first) video.current.currentTime = first.timeS + 0.001;
  }, [samples]);

  const landmarks = samples.findLast(({ timeS }) => timeS <= shownS)?.landmarks;
  return (
    <div class="video-preview">
      <video ref={video} src={src} aria-label="The chosen video" controls muted playsInline />
      <svg viewBox={`0 0 ${aspect} 1`} aria-hidden="true">
        {landmarks &&
          FINGERS.map((finger) => {
            const points = finger.map((index) => point(landmarks, index));
            return (
              <g key={finger[1]}>
                <polyline points={points.map(([x, y]) => `${x},${y}`).join(" ")} />
                {points.map(([x, y], n) => (
                  <circle key={finger[n]} cx={x} cy={y} r={0.008} />
                ))}
              </g>
            );
          })}
      </svg>
    </div>
  );
}
