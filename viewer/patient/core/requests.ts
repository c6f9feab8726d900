import { timeoutSignal } from "./timers";

const REQUEST_TIMEOUT_MS = 15_000;

/** Return the request options that authenticate with a patient link's token and set a timeout. */
export function authOptions(token: string) {
  return {
    headers: { Authorization: `Bearer ${token}` },
    signal: timeoutSignal(REQUEST_TIMEOUT_MS),
  };
}
