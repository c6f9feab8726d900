import { useMutation } from "@tanstack/preact-query";
import { SearchX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { fetchFile } from "../../api/client";
import type { Entry, Study } from "../../api/schema";
import type { Playback } from "../../motion/playback";
import { VideoPlayer } from "../../motion/video-player";
import { Checkbox, InputField } from "../../ui/controls";
import { Callout, Loading, Placeholder } from "../../ui/feedback";
import { formatDateTime } from "../core/format";
import { ErrorMessage, useForm } from "../core/forms";
import { Card } from "../core/page";
import { links, queryString } from "../core/routes";
import { currentUser } from "../session/roles";
import { StudyLayout } from "./layout";
import { type Region, RegionFields, RegionMarker } from "./regions";

/**
 * The page for watching, or for trimming, pixelating and attaching, the video of one recording in
 * the study `id`.
 */
export function VideoPage({ id, recording }: { id: string; recording: string }) {
  return (
    <StudyLayout id={id}>
      {(study) => {
        const entry = study.entries.find((each) => each.recording === recording);
        if (!entry)
          return <Placeholder icon={SearchX} title="This recording is not in the study" />;
        return <EntryVideo key={entry.video} study={study} entry={entry} />;
      }}
    </StudyLayout>
  );
}

function EntryVideo({ study, entry }: { study: Study; entry: Entry }) {
  const { patient, recorded_at, utc_offset_min, side, video, recording } = entry;
  const url = `/api/v1/studies/${study.id}/entries/${recording}/video`;
  const [file, setFile] = useState<File>();
  const fileCard = (
    <Card title={video && !file ? "The stored video" : "Attach a video"}>
      <p>
        {patient}, {formatDateTime(recorded_at, utc_offset_min)}
        {side && `, ${side}`}
      </p>
      {video && !file && (
        <p class="muted">Watch the whole video and check that nobody can be recognised.</p>
      )}
      {file && <p class="muted user-text">{file.name}</p>}
      {study.state === "draft" && (
        <InputField
          label={video || file ? "Choose another file" : "Video file"}
          hint="MP4, MOV or WebM. Only the trimmed, silent, pixelated result is stored."
          type="file"
          accept="video/*,.mov,.mp4,.webm"
          onChange={(event) => setFile(event.currentTarget.files?.[0])}
        />
      )}
      <a href={links.study(study.id)}>Back to the recordings</a>
    </Card>
  );
  if (file) {
    return (
      <VideoEditor key={`${file.name} ${file.size}`} file={file} url={url}>
        {fileCard}
      </VideoEditor>
    );
  }
  if (!video) return fileCard;
  return (
    <div class="with-sidebar">
      {study.members.includes(currentUser()?.name ?? "") ? (
        <section class="card" aria-label="Video">
          <VideoPlayer src={url + queryString({ version: video })} />
        </section>
      ) : (
        <Callout tone="info">Only the study’s team and its raters see its videos.</Callout>
      )}
      {fileCard}
    </div>
  );
}

interface VideoEditorProps {
  file: File;
  url: string;
  children: ComponentChildren;
}

function VideoEditor({ file, url, children }: VideoEditorProps) {
  const [regions, setRegions] = useState<Region[]>([]);
  const [confirmedAnonymous, setConfirmedAnonymous] = useState(false);
  const [playback, setPlayback] = useState<Playback>();
  const converting = useMutation({
    mutationFn: () => fetchFile("/api/v1/video-previews", { method: "POST", body: file }),
  });
  const shown = converting.data ?? file;
  const src = useMemo(() => URL.createObjectURL(shown), [shown]);
  useEffect(() => () => URL.revokeObjectURL(src), [src]);

  const { onSubmit, submission } = useForm(async (fields) => {
    if (regions.length === 0 && !confirmedAnonymous)
      throw new Error("Mark the face, or confirm that the video identifies nobody.");
    const edits = { start_s: fields("start"), end_s: fields("end") };
    const query = queryString({ ...edits, pixelate: JSON.stringify(regions) });
    await fetchFile(url + query, { method: "PUT", body: file });
  });

  return (
    <div class="with-sidebar">
      <section class="card" aria-label="Video">
        {converting.isPending && (
          <Loading>This browser cannot play the file. Making a preview…</Loading>
        )}
        <ErrorMessage of={converting} />
        {(converting.isIdle || converting.isSuccess) && (
          <VideoPlayer
            key={src}
            src={src}
            onReady={setPlayback}
            onUnplayable={converting.isIdle ? converting.mutate : undefined}
          >
            <RegionMarker regions={regions} onChange={setRegions} />
          </VideoPlayer>
        )}
      </section>
      <div class="sidebar">
        {children}
        <form class="card padded stack" onSubmit={onSubmit}>
          <TimeField label="Start in seconds" name="start" playback={playback} />
          <TimeField label="End in seconds" name="end" playback={playback} />
          <RegionFields regions={regions} onChange={setRegions} />
          {regions.length === 0 && (
            <Checkbox checked={confirmedAnonymous} onChange={setConfirmedAnonymous}>
              Nothing in the video identifies the person
            </Checkbox>
          )}
          <ErrorMessage of={submission} />
          <button type="submit" class="button primary" disabled={submission.isPending}>
            {submission.isPending ? "Converting…" : "Convert and store"}
          </button>
        </form>
      </div>
    </div>
  );
}

function TimeField({ playback, ...field }: { label: string; name: string; playback?: Playback }) {
  const [value, setValue] = useState("");
  return (
    <div class="field-with-button">
      <InputField
        {...field}
        type="number"
        min={0}
        step="any"
        value={value}
        onInput={(event) => setValue(event.currentTarget.value)}
      />
      <button
        type="button"
        class="button"
        disabled={!playback}
        onClick={() => setValue(playback?.timeS.value.toFixed(2) ?? "")}
      >
        Use this frame
      </button>
    </div>
  );
}
