import { useMutation, useQuery } from "@tanstack/preact-query";
import { Upload } from "lucide-preact";
import type { TargetedSubmitEvent } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { RecordingSummary, Side, Task, UploadForm } from "../../api/schema";
import { withLocalOffset } from "../../api/time";
import { Field, SelectField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { formatDateTime } from "../core/format";
import { DAILY_WEAR } from "../core/labels";
import { Page, QueryView } from "../core/page";
import { PatientSelect } from "../core/patient-select";
import { tasksQuery } from "../core/queries";
import { links, navigate } from "../core/routes";
import { AddPatientButton } from "../patients/add-patient";
import { wearDayLink } from "../wear/time";
import { OPTIONS_FIELD_PREFIX } from "./file-inspection";
import { withFieldNames } from "./options-form";
import { SensorFields } from "./sensor-fields";
import { VisitField } from "./visit-field";
import "./upload.css";

const DAILY_WEAR_TASK: Pick<Task, "name" | "instructions" | "placements" | "optional_placements"> =
  {
    name: DAILY_WEAR,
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
  const upload = useMutation({ mutationFn: send });

  function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    upload.mutate(readForm(event.currentTarget), {
      onSuccess: (recording) => {
        if (!recording.already_stored) navigate(linkTo(recording));
      },
    });
  }

  return (
    <Page title="Upload a recording" width="medium">
      <form
        class="card stack form"
        onSubmit={submit}
        onInput={() => upload.isSuccess && upload.reset()}
      >
        <div class="field-with-button">
          <PatientSelect
            required
            value={patient}
            emptyLabel="Choose a patient"
            onChange={setPatient}
          />
          <AddPatientButton onAdded={setPatient} />
        </div>
        {patient && <VisitField key={patient} patient={patient} />}
        <QueryView query={tasks} subject="the tasks">
          {(tasks) => <TaskFields tasks={tasks} forWear={task === DAILY_WEAR} />}
        </QueryView>
        {upload.error && <Callout tone="danger">{withFieldNames(upload.error.message)}</Callout>}
        {upload.data?.already_stored && <AlreadyStored recording={upload.data} />}
        <button type="submit" class="button primary" disabled={upload.isPending || !tasks.data}>
          <Upload />
          {upload.isPending ? "Uploading…" : "Upload and analyse"}
        </button>
      </form>
    </Page>
  );
}

function linkTo(recording: RecordingSummary): string {
  return recording.task === DAILY_WEAR ? wearDayLink(recording) : links.replay(recording.id);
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
        . To store them with another time or visit, first delete{" "}
        {recording.task === DAILY_WEAR ? "all parts of that wear" : "that recording"}.
      </p>
    </Callout>
  );
}

function TaskFields({ tasks, forWear }: { tasks: Task[]; forWear: boolean }) {
  const [task, setTask] = useState(forWear ? DAILY_WEAR_TASK : (tasks[0] ?? DAILY_WEAR_TASK));
  const [chosenSide, setChosenSide] = useState<Side | "">("");
  const [trackedSide, setTrackedSide] = useState<Side>();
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
      <div class="field-pair">
        <SelectField<Side | "">
          label="Side"
          name="side"
          options={[
            ["", "Detect (hand turning, videos)"],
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
        >
          {(control) => <input {...control} name="recorded_at" type="datetime-local" />}
        </Field>
      </div>
      <SensorFields task={task} onTrackedSide={setTrackedSide} />
      {chosenSide && trackedSide && chosenSide !== trackedSide && (
        <Callout tone="caution">
          You chose the {chosenSide} side, but the tracked hand looks like a {trackedSide} hand.
          Check the side, and whether the video is mirrored.
        </Callout>
      )}
    </>
  );
}

/**
 * Build the request body from the form, whose controls are named after the API's fields. Empty ones
 * are left out, which the server reads as unknown.
 */
function readForm(element: HTMLFormElement): FormData {
  const form = new FormData();
  const options: Record<string, unknown> = {};
  for (const [name, value] of new FormData(element)) {
    if (value instanceof File ? !value.name : !value) continue;
    if (name.startsWith(OPTIONS_FIELD_PREFIX))
      options[name.slice(OPTIONS_FIELD_PREFIX.length)] = JSON.parse(`${value}`);
    else form.append(name, name === "recorded_at" ? withLocalOffset(new Date(`${value}`)) : value);
  }
  // Wear may last across a change of summer time. A browser may also name a zone that is none.
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  if (
    form.get("task") === DAILY_WEAR_TASK.name &&
    Intl.supportedValuesOf("timeZone").includes(timeZone)
  )
    form.append("time_zone", timeZone);
  form.append("options", JSON.stringify(options));
  return form;
}

function send(form: FormData) {
  // The cast is needed because openapi-fetch sends a FormData unchanged, but its types accept only
  // an object of fields.
  return unwrap(api.POST("/api/v1/recordings", { body: form as unknown as UploadForm }));
}
