import { Check, CircleAlert, Hourglass, Play, Radio, RefreshCw, Unplug } from "lucide-preact";
import type { RecordingDetail } from "../../api/schema";
import { Badge } from "../../ui/feedback";
import { links } from "../core/routes";
import { isProcessed } from "../recordings/queries";
import type { Connection } from "./socket";

const STATUSES = {
  connecting: {
    name: "Connecting",
    tone: "neutral",
    icon: RefreshCw,
    text: "Opening the stream.",
  },
  live: {
    name: "Live",
    tone: "good",
    icon: Radio,
    text: "The avatar moves as samples arrive. The score appears in the replay once the recording has ended.",
  },
  "sender-away": {
    name: "Device disconnected",
    tone: "caution",
    icon: Unplug,
    text: "The patient’s device has lost its connection. The stream resumes when it reconnects.",
  },
  reconnecting: {
    name: "Reconnecting",
    tone: "caution",
    icon: RefreshCw,
    text: "This browser has lost its connection to the server, and is trying to reconnect.",
  },
  analysing: {
    name: "Analysing",
    tone: "info",
    icon: Hourglass,
    text: "The recording has ended and is being analysed.",
  },
  finished: { name: "Finished", tone: "neutral", icon: Check, text: "The recording has ended." },
  refused: { name: "Stopped", tone: "danger", icon: CircleAlert, text: "The server refused:" },
} as const;

interface Props {
  recording: RecordingDetail;
  connection: Connection;
}

/**
 * A card that explains the state of the stream, and links to the replay once the recording is
 * finished.
 */
export function StreamStatus({ recording, connection }: Props) {
  const status = statusOf(recording, connection);
  const { name, tone, icon, text } = STATUSES[status];
  return (
    <section class="card padded stack" aria-label="Stream">
      <div class="stack tight" role="status">
        <div class="row space-between">
          <h2>Stream</h2>
          <Badge tone={tone} icon={icon}>
            {name}
          </Badge>
        </div>
        <p class="muted">
          {text} {connection.state === "refused" && connection.message}
        </p>
      </div>
      {status === "finished" && (
        <a class="button primary" href={links.replay(recording.id)}>
          <Play />
          Open the replay
        </a>
      )}
    </section>
  );
}

function statusOf(recording: RecordingDetail, { state }: Connection): keyof typeof STATUSES {
  if (state === "refused") return state;
  if (state === "finished" || isProcessed(recording)) return "finished";
  return recording.state === "queued" ? "analysing" : state;
}
