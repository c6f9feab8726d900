import { useMutation, useQuery } from "@tanstack/preact-query";
import { Upload } from "lucide-preact";
import type { TargetedSubmitEvent } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Import, Placement, RecordingSummary, Side, Task } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { Field, SelectField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { formatDateTime } from "../core/format";
import { DAILY_WEAR } from "../core/labels";
import { Page, QueryView } from "../core/page";
import { PatientSelect } from "../core/patient-select";
import { tasksQuery } from "../core/queries";
import { navigate } from "../core/routes";
import { AddPatientButton } from "../patients/add-patient";
import { UploadContext } from "./context";
import { EarlierUploads, ImportProgress, linkTo, uploadsQuery } from "./imports";
import { withFieldNames } from "./options-form";
import { SensorFields } from "./sensor-fields";
import { StandingFields } from "./standing-fields";
import { submitForm } from "./submission";
import type { Transfer } from "./transfer";
import { VisitField } from "./visit-field";
import "./upload.css";

const DAILY_WEAR_TASK: Pick<
  Task,
  "name" | "standing" | "instructions" | "placements" | "optional_placements"
> = {
  name: DAILY_WEAR,
  standing: false,
  instructions: "Minutes to days of ordinary life, with a motion sensor at the wrist.",
  placements: ["forearm"],
  optional_placements: ["shin"],
};

/**
 * The form for uploading sensor files. `patient` preselects a patient, and `task` can preselect
 * daily wear.
 */
export function UploadPage({ patient: suggested = "", task }: { patient?: string; task?: string }) {
  const [patient, setPatient] = useState(suggested);
  const tasks = useQuery(tasksQuery);
  const uploads = useQuery(uploadsQuery).data;
  const [transfers] = useState(() => new Map<Placement, Transfer>());
  const [ownIds, setOwnIds] = useState<string[]>([]);
  const context = {
    patient,
    singleRequestBytes: uploads?.single_request_bytes ?? 0,
    chunkBytes: uploads?.chunk_bytes ?? 0,
    transfers,
    onUpload: (id: string) => setOwnIds((ids) => [...ids, id]),
  };
  const upload = useMutation({ mutationFn: (form: HTMLFormElement) => submitForm(form, context) });
  const [ended, setEnded] = useState<Import>();
  const started = upload.data?.started;
  const outcome = started?.id === ended?.id ? ended : undefined;
  const recording = upload.data?.recording ?? outcome?.recording;
  const isReading = Boolean(started && !outcome);
  useEffect(() => {
    if (recording && !recording.already_stored) navigate(linkTo(recording));
  }, [recording]);

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    upload.mutate(event.currentTarget);
  }

  return (
    <Page title="Upload a recording" width="medium">
      {uploads && upload.isIdle && (
        <EarlierUploads
          imports={uploads.imports}
          uploads={uploads.uploads.filter(({ id }) => !ownIds.includes(id))}
        />
      )}
      <form
        class="card stack form"
        onSubmit={submit}
        onInput={() => upload.isSuccess && !isReading && upload.reset()}
      >
        <fieldset class="stack upload-fields" disabled={isReading}>
          <div class="field-with-button">
            <PatientSelect
              required
              value={patient}
              emptyLabel="Choose a patient"
              onChange={setPatient}
            />
            <AddPatientButton onAdded={setPatient} />
          </div>
          <QueryView query={tasks} subject="the tasks">
            {(tasks) => (
              <UploadContext.Provider value={context}>
                <TaskFields patient={patient} tasks={tasks} forWear={task === DAILY_WEAR} />
              </UploadContext.Provider>
            )}
          </QueryView>
        </fieldset>
        {started && !recording && (
          <ImportProgress key={started.id} started={started} onEnd={setEnded} />
        )}
        {upload.error && <Callout tone="danger">{withFieldNames(upload.error.message)}</Callout>}
        {recording?.already_stored && <AlreadyStored recording={recording} />}
        <button
          type="submit"
          class="button primary"
          disabled={upload.isPending || isReading || !tasks.data || !uploads}
        >
          <Upload />
          {upload.isPending ? "Uploading…" : "Upload and analyse"}
        </button>
      </form>
    </Page>
  );
}

function AlreadyStored({ recording }: { recording: RecordingSummary }) {
  const message = useRef<HTMLParagraphElement>(null);
  useEffect(() => {
    message.current?.scrollIntoView({ block: "center" });
  }, []);
  return (
    <Callout tone="info">
      <p role="status" ref={message}>
        <strong>These samples were uploaded before, so nothing was added.</strong> They are in{" "}
        <a href={linkTo(recording)}>
          the recording of {formatDateTime(recording.recorded_at, recording.utc_offset_min)}
        </a>
        . To store them with another{" "}
        {recording.limb === "body" ? "time, visit, height or help" : "time or visit"}, first delete{" "}
        {recording.task === DAILY_WEAR ? "all parts of that wear" : "that recording"}.
      </p>
    </Callout>
  );
}

interface TaskFieldsProps {
  patient: string;
  tasks: Task[];
  forWear: boolean;
}

function TaskFields({ patient, tasks, forWear }: TaskFieldsProps) {
  const [task, setTask] = useState(forWear ? DAILY_WEAR_TASK : (tasks[0] ?? DAILY_WEAR_TASK));
  const [chosenSide, setChosenSide] = useState<Side | "">("");
  const [trackedSide, setTrackedSide] = useState<Side>();
  const [typedTime, setTypedTime] = useState<string>();
  const [deviceTime, setDeviceTime] = useState<string>();
  // A time without an offset is the device's local time, which `Date` takes for the browser's.
  const offeredTime =
    task === DAILY_WEAR_TASK && deviceTime
      ? withLocalOffset(new Date(deviceTime)).slice(0, 19)
      : "";
  const isOffered = typedTime === undefined && offeredTime !== "";
  return (
    <>
      <Field label="Task" hint={task.instructions}>
        {(control) => (
          <select
            {...control}
            name="task"
            value={task.name}
            onChange={(event) =>
              setTask(tasks[event.currentTarget.selectedIndex] ?? DAILY_WEAR_TASK)
            }
          >
            {tasks.map(({ name, title, item }) => (
              <option key={name} value={name}>
                {title} (item {item})
              </option>
            ))}
            <option value={DAILY_WEAR}>Daily wear</option>
          </select>
        )}
      </Field>
      {patient && task !== DAILY_WEAR_TASK && <VisitField key={patient} patient={patient} />}
      <div class="field-pair">
        <SelectField<Side | "">
          label={task.standing ? "Side that the sensors are on" : "Side"}
          name="side"
          options={[
            ["", task.standing ? "Not given" : "Detect (hand turning, videos)"],
            ["left", "Left"],
            ["right", "Right"],
          ]}
          value={chosenSide || (trackedSide ?? "")}
          onChange={setChosenSide}
        />
        <Field
          label={
            task === DAILY_WEAR_TASK
              ? "Start time, unless wear just ended"
              : "Recorded at, if not just now"
          }
          hint={
            isOffered ? "From the device’s own clock. Correct it if that was wrong." : undefined
          }
        >
          {(control) => (
            <input
              {...control}
              name="recorded_at"
              type="datetime-local"
              step={offeredTime ? 1 : 60}
              value={typedTime ?? offeredTime}
              data-awaits-clock={
                (task === DAILY_WEAR_TASK && typedTime === undefined && !offeredTime) || undefined
              }
              onInput={(event) => setTypedTime(event.currentTarget.value)}
            />
          )}
        </Field>
      </div>
      {task.standing && <StandingFields />}
      <SensorFields task={task} onTrackedSide={setTrackedSide} onClock={setDeviceTime} />
      {chosenSide && trackedSide && chosenSide !== trackedSide && (
        <Callout tone="caution">
          You chose the {chosenSide} side, but the tracked hand looks like a {trackedSide} hand.
          Check the side, and whether the video is mirrored.
        </Callout>
      )}
    </>
  );
}
