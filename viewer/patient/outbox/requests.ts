import { giveUpAfter } from "../clock";

const PATIENCE_MS = 15_000;

/** The options of every request that a link's token signs. */
export function signedWith(token: string) {
  return { headers: { Authorization: `Bearer ${token}` }, signal: giveUpAfter(PATIENCE_MS) };
}
