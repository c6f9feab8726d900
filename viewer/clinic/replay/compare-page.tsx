import { useQueries } from "@tanstack/preact-query";
import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { RecordingDetail } from "../../api/schema";
import type { Clip } from "../../motion/clip";
import { Player } from "../../motion/player";
import { alignTracks, withoutFindings } from "../../motion/track";
import { SegmentedControl } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { Table } from "../../ui/table";
import { formatDateTime, formatQuantity } from "../core/format";
import { Page, QueryView } from "../core/page";
import { useTask } from "../core/queries";
import { links } from "../core/routes";
import { isMachineScoreHidden } from "../recordings/blinding";
import { RatingLabels, TaskTitle } from "../recordings/labels";
import { RecordingDetails } from "../recordings/layout";
import { NoAnimation, ShortcutHints } from "../recordings/movement-card";
import { animationQuery, recordingQuery } from "../recordings/queries";
import "./replay.css";

const ALIGNMENTS = [
  [true, "Movements begin together"],
  [false, "Recordings begin together"],
] as const;

const NO_EVENTS = { phases: [], gaps: [] };
const letter = (index: number) => "AB".charAt(index);

interface QueryState<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch: () => unknown;
}

/** Merge several queries into one that has data once all of them do. */
function combineQueries<Data>(queries: QueryState<Data>[]): QueryState<Data[]> {
  const data = queries.flatMap((query) => (query.data === undefined ? [] : [query.data]));
  return {
    data: data.length === queries.length ? data : undefined,
    error: queries.find(({ error }) => error)?.error ?? null,
    refetch: () => queries.map((query) => query.refetch()),
  };
}

/** Two recordings played side by side on one clock, with a table of their scores and measures. */
export function ComparePage({ ids }: { ids: string[] }) {
  const [byMovement, setByMovement] = useState(true);
  const query = combineQueries(useQueries({ queries: ids.map(recordingQuery) }));
  const alignment = (
    <SegmentedControl
      label="Alignment"
      options={ALIGNMENTS}
      value={byMovement}
      onChange={setByMovement}
    />
  );
  return (
    <Page title="Side by side" actions={alignment}>
      <QueryView query={query} subject="the recordings">
        {(recordings) => (
          <>
            <ComparabilityWarning recordings={recordings} />
            <Movements recordings={recordings} byMovement={byMovement} />
            <ShortcutHints />
            <ResultsTable recordings={recordings} />
          </>
        )}
      </QueryView>
    </Page>
  );
}

function ComparabilityWarning({ recordings }: { recordings: RecordingDetail[] }) {
  if (new Set(recordings.map(({ modality }) => modality)).size > 1) {
    return (
      <Callout tone="caution">
        One of these comes from a camera, and the other from a sensor. The two measure different
        angles, so a difference in their scores or measures need not be a change in the patient.
      </Callout>
    );
  }
  const [a, b] = recordings.map(({ method_version }) => method_version);
  if (!a || !b || a === b) return null;
  return (
    <Callout tone="caution">
      A was analysed with method version {a}, and B with version {b}. A difference in their scores
      or measures may come from the method and not from the patient. A clinician can recompute the
      older result on its replay.
    </Callout>
  );
}

function Movements({
  recordings,
  byMovement,
}: {
  recordings: RecordingDetail[];
  byMovement: boolean;
}) {
  const animations = combineQueries(useQueries({ queries: recordings.map(animationQuery) }));
  return (
    <section class="card" aria-label="Movements">
      <div class="compared">
        {recordings.map((recording, index) => (
          <div key={letter(index)}>
            <h2>
              {letter(index)}:{" "}
              <a href={links.replay(recording.id)}>
                <TaskTitle {...recording} />
              </a>
            </h2>
            <RecordingDetails recording={recording} />
          </div>
        ))}
      </div>
      <QueryView query={animations} subject="the movements">
        {(clips) =>
          clips.every((clip) => clip !== null) ? (
            <AlignedPlayer
              key={byMovement}
              recordings={recordings}
              clips={clips}
              byMovement={byMovement}
            />
          ) : (
            <NoAnimation />
          )
        }
      </QueryView>
    </section>
  );
}

interface AlignedPlayerProps {
  recordings: RecordingDetail[];
  clips: Clip[];
  byMovement: boolean;
}

function AlignedPlayer({ recordings, clips, byMovement }: AlignedPlayerProps) {
  const tracks = useMemo(() => {
    const unaligned = recordings.map((recording, index) => {
      const { assessment, side, recorded_at, utc_offset_min } = recording;
      const showFindings = assessment && !isMachineScoreHidden(recording);
      const clip = clips[index] as Clip;
      const sideLabel = clip.rootM ? "" : `, ${side ?? "side unknown"}`;
      return {
        clip,
        events: showFindings ? assessment : withoutFindings(assessment ?? NO_EVENTS),
        sideKnown: side !== null,
        name: `${letter(index)}: ${formatDateTime(recorded_at, utc_offset_min)}${sideLabel}`,
      };
    });
    return alignTracks(unaligned, byMovement);
  }, [...recordings, ...clips, byMovement]);
  return <Player tracks={tracks} autoplay />;
}

function ResultsTable({ recordings }: { recordings: RecordingDetail[] }) {
  const measures = useTask(recordings[0]?.task ?? "")?.measures ?? [];
  if (recordings.some(isMachineScoreHidden)) {
    return <p class="muted">Scores and measures are hidden until you have rated both.</p>;
  }
  const row = (name: string, cell: (recording: RecordingDetail) => ComponentChildren) => (
    <tr key={name}>
      <th scope="row">{name}</th>
      {recordings.map((recording, index) => (
        <td key={letter(index)} class="tabular-nums">
          <span class="row">{cell(recording)}</span>
        </td>
      ))}
    </tr>
  );
  return (
    <div class="card">
      <Table
        label="Scores and measures"
        columns={["Result", ...recordings.map((_, index) => letter(index))]}
      >
        {row("Machine’s score (provisional)", ({ score }) => score ?? "No score")}
        {recordings.some(({ likely_rating }) => likely_rating) &&
          row("Predicted clinician’s rating", ({ likely_rating }) => likely_rating ?? "–")}
        {row("Ratings", ({ ratings }) =>
          ratings.length ? <RatingLabels ratings={ratings} /> : "–",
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
