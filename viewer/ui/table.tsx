import type { ComponentChildren } from "preact";
import "./table.css";

interface Props {
  label: string;
  columns: readonly string[];
  children: ComponentChildren;
}

/** A link of class `row-link` takes its whole row as its target. */
export function Table({ label, columns, children }: Props) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it
    <section class="table" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </section>
  );
}
