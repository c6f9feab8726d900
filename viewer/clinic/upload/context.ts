import { createContext } from "preact";
import type { Placement } from "../../api/schema";
import type { Transfer } from "./transfer";

/** What the file fields share with the form around them. */
export interface UploadContextValue {
  patient: string;
  /** Files that are larger than this together are sent in chunks. It is 0 until it is known. */
  singleRequestBytes: number;
  chunkBytes: number;
  /** The transfer of each field that has large files. The form reuses them when it is submitted. */
  transfers: Map<Placement, Transfer>;
  /** Called with the id of each upload that a field has begun or resumed. */
  onUpload: (id: string) => void;
}

export const UploadContext = createContext<UploadContextValue>({
  patient: "",
  singleRequestBytes: 0,
  chunkBytes: 0,
  transfers: new Map(),
  onUpload: () => {},
});
