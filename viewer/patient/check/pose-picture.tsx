import type { Pose } from "./poses";

/** A drawing of the phone in a pose. The heading says the same, so screen readers skip it. */
export function PosePicture({ pose }: { pose: Pose }) {
  return (
    <svg class="pose-picture" viewBox="0 0 120 100" aria-hidden="true">
      {pose === "upright" || pose === "sideways" ? (
        <g transform={pose === "sideways" ? "rotate(-90 60 50)" : undefined}>
          <rect x="38" y="8" width="44" height="84" rx="7" />
          <path d="M54 16h12" />
        </g>
      ) : (
        <>
          <path d="M22 22h76l18 42H4zM12 64v30M108 64v30" />
          <path d="M49 31h22l4 24H45z" fill="currentColor" />
        </>
      )}
    </svg>
  );
}
