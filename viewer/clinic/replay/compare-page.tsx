import { useQueries } from "@tanstack/preact-query";
import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { RecordingDetail } from "../../api/schema";
import type { Clip } from "../../motion/clip";
import { Player } from "../../motion/player";
import { inStep, withoutFindings } from "../../motion/track";
import { Segmented } from "../../ui/controls";
import { Table } from "../../ui/table";
import { formatMoment, formatQuantity } from "../format";
import { Loaded, Page } from "../page";
import { animationQuery, recordingQuery, useTask } from "../queries";
import { isMachineHidden } from "../rating/preferences";
import { Details } from "../recordings/frame";
import { RatingMarks, Titled } from "../recordings/labels";
import { links } from "../routes";
import { KeyHints, NoAnimation } from "./movement";

const ALIGNMENTS = [
  [true, "Movements begin together"],
  [false, "Recordings begin together"],
] as const;

const NO_EVENTS = { phases: [], gaps: [] };
const letter = (index: number) => "AB".charAt(index);

interface Part<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch: () => unknown;
}

/** Several queries as one. */
function combine<Data>(parts: Part<Data>[]): Part<Data[]> {
  const data = parts.flatMap((part) => (part.data === undefined ? [] : [part.data]));
  return {
    data: data.length === parts.length ? data : undefined,
    error: parts.find(({ error }) => error)?.error ?? null,
    refetch: () => parts.map((part) => part.refetch()),
  };
}

export function ComparePage({ ids }: { ids: string[] }) {
  const [byMovement, setByMovement] = useState(true);
  const query = combine(useQueries({ queries: ids.map(recordingQuery) }));
  const alignment = (
    <Segmented label="In step" options={ALIGNMENTS} value={byMovement} onChange={setByMovement} />
  );
  return (
    <Page title="Side by side" actions={alignment}>
      <Loaded query={query} what="the recordings">
        {(recordings) => (
          <>
            <Movements recordings={recordings} byMovement={byMovement} />
            <KeyHints />
            <Figures recordings={recordings} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Movements({
  recordings,
  byMovement,
}: {
  recordings: RecordingDetail[];
  byMovement: boolean;
}) {
  const animations = combine(useQueries({ queries: recordings.map(animationQuery) }));
  return (
    <section class="card" aria-label="Movements">
      <div class="compared">
        {recordings.map((recording, index) => (
          <div key={letter(index)}>
            <h2>
              {letter(index)}:{" "}
              <a href={links.replay(recording.id)}>
                <Titled {...recording} />
              </a>
            </h2>
            <Details recording={recording} />
          </div>
        ))}
      </div>
      <Loaded query={animations} what="the movements">
        {(clips) =>
          clips.every((clip) => clip !== null) ? (
            <InStep
              key={byMovement}
              recordings={recordings}
              clips={clips}
              byMovement={byMovement}
            />
          ) : (
            <NoAnimation />
          )
        }
      </Loaded>
    </section>
  );
}

interface InStepProps {
  recordings: RecordingDetail[];
  clips: Clip[];
  byMovement: boolean;
}

function InStep({ recordings, clips, byMovement }: InStepProps) {
  const tracks = useMemo(() => {
    const apart = recordings.map((recording, index) => {
      const { assessment, side, recorded_at, utc_offset_min } = recording;
      const isShown = assessment && !isMachineHidden(recording);
      return {
        clip: clips[index] as Clip,
        events: isShown ? assessment : withoutFindings(assessment ?? NO_EVENTS),
        sideKnown: side !== null,
        name: `${letter(index)}: ${formatMoment(recorded_at, utc_offset_min)}, ${side ?? "side unknown"}`,
      };
    });
    return inStep(apart, byMovement);
  }, [...recordings, ...clips, byMovement]);
  return <Player tracks={tracks} autoplay />;
}

function Figures({ recordings }: { recordings: RecordingDetail[] }) {
  const measures = useTask(recordings[0]?.task ?? "")?.measures ?? [];
  if (recordings.some(isMachineHidden)) {
    return <p class="muted">Scores and measures are hidden until you have rated both.</p>;
  }
  const row = (name: string, cell: (recording: RecordingDetail) => ComponentChildren) => (
    <tr key={name}>
      <th scope="row">{name}</th>
      {recordings.map((recording, index) => (
        <td key={letter(index)} class="figures">
          <span class="row">{cell(recording)}</span>
        </td>
      ))}
    </tr>
  );
  return (
    <div class="card">
      <Table label="Figures" columns={["Figure", ...recordings.map((_, index) => letter(index))]}>
        {row("Machine’s score (provisional)", ({ score }) => score ?? "No score")}
        {row("Ratings", ({ ratings }) =>
          ratings.length ? <RatingMarks ratings={ratings} /> : "–",
        )}
        {measures
          .filter(({ source }) => !source)
          .map(({ key, label, unit }) =>
            row(label, ({ assessment }) => {
              const value = assessment?.measures[key];
              return typeof value === "number" ? formatQuantity(value, unit) : "–";
            }),
          )}
      </Table>
    </div>
  );
}
