import { type ComponentChildren, Fragment } from "preact";
import { Field } from "../../ui/controls";
import { Callout } from "../../ui/feedback";

/** The files of one field. `count` rises with each choice, even of the same files. */
export interface Selection {
  files: File[];
  count: number;
}

export const NO_FILES: Selection = { files: [], count: 0 };

/** Return whether a file is a video. Not every system knows the media type of every extension. */
export function isVideo({ name, type }: File): boolean {
  return (
    type.startsWith("video/") ||
    /\.(mp4|m4v|mov|webm|mkv|avi|wmv|mpe?g|mts|m2ts|3gp|ogv|flv|vob|mxf|dv)$/i.test(name)
  );
}

/** Return whether a file's name allows it to be a landmark file. */
export function mayBeLandmarks({ name }: File): boolean {
  return /\.(csv|tsv|txt)(\.gz)?$/i.test(name);
}

interface Props {
  label: string;
  hint: string;
  /** The form field's name. Without one, the files are not uploaded. */
  name: string | undefined;
  /** Why the chosen files cannot be used. The form cannot be submitted meanwhile. */
  problem: string | false;
  required?: boolean;
  selection: Selection;
  onChange: (selection: Selection) => void;
  /** Shown below the field while it has files, and created anew for each choice. */
  children: ComponentChildren;
}

/** The file field for one sensor. */
export function FileField(props: Props) {
  const { label, hint, name, problem, required, selection, onChange, children } = props;
  return (
    <div class="stack tight">
      <Field label={label} hint={hint}>
        {(control) => (
          <input
            {...control}
            ref={(input) => input?.setCustomValidity(problem || "")}
            name={name ?? ""}
            type="file"
            multiple
            required={required}
            onChange={({ currentTarget }) =>
              onChange({ files: [...(currentTarget.files ?? [])], count: selection.count + 1 })
            }
          />
        )}
      </Field>
      {problem && <Callout tone="danger">{problem}</Callout>}
      {selection.files.length > 0 && <Fragment key={selection.count}>{children}</Fragment>}
    </div>
  );
}
