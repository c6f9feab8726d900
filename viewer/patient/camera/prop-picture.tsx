/** A line drawing, seen from the side, of a phone that leans on a mug and faces a raised hand. */
export function PropPicture({ label }: { label: string }) {
  return (
    <svg class="pose-picture prop-picture" viewBox="0 0 200 120" role="img" aria-label={label}>
      <path d="M4 112H196" />
      <path d="M18 112V74H42V112M18 82C4 82 4 102 18 102" />
      <rect
        x="44"
        y="50"
        width="8"
        height="62"
        rx="3"
        transform="rotate(-12 48 81)"
        fill="currentColor"
      />
      <path d="M54 54L128 10M54 55L128 84" stroke-dasharray="2 8" />
      <path d="M168 110L153 76C146 72 139 65 132 60C128 55 133 51 138 54L148 60C150 54 149 48 145 43L135 32C132 27 137 23 142 27L154 38L149 21C148 15 155 14 157 19L163 36L164 21C165 16 171 16 171 22L172 40L176 30C178 26 183 28 182 32L177 56C176 62 174 66 174 71L189 104" />
    </svg>
  );
}
