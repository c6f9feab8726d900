import type { ComponentChildren } from "preact";
import "./table.css";

interface Props {
  label: string;
  columns: readonly string[];
  children: ComponentChildren;
}

/**
 * A table that scrolls sideways on a narrow screen. Its children are the rows. A link with the
 * class `row-link` makes its whole row clickable.
 */
export function Table({ label, columns, children }: Props) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: keyboard users need focus to scroll the table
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
