import { useQuery } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { api, fetchFile, unwrap } from "../../api/client";
import type { ScorerList, TrainingOrder } from "../../api/schema";
import { InputField, SelectField } from "../../ui/controls";
import { ConfirmButton } from "../core/forms";
import { DAILY_WEAR } from "../core/labels";
import { tasksQuery } from "../core/queries";
import { links, navigate } from "../core/routes";
import { METHOD_LABELS } from "./labels";

const MEDIA = [
  ["avatar", "The avatar"],
  ["video", "Video, in studies"],
] as const;
const MODALITIES = [
  ["sensor", "A motion sensor"],
  ["camera", "A camera"],
] as const;
const FEATURE_SELECTIONS = [
  ["lasso", "LASSO"],
  ["kruskal-wallis", "Kruskal-Wallis"],
  ["mixed-model", "Mixed model"],
  ["auc", "AUC of each measure"],
  ["all", "All measures"],
] as const;
const FINE_TUNINGS = [
  ["all", "Pre-train, then fine-tune all layers"],
  ["head-first", "Pre-train, then fine-tune the head first"],
  ["none", "No pre-training"],
] as const;

/** The default of every training option but the task. */
export const DEFAULT_TRAINING_OPTIONS = {
  method: "auto",
  selection: null,
  modality: "sensor",
  medium: "avatar",
  fine_tuning: "all",
  rater: null,
  relabel: null,
} as const;

/**
 * Queue the training of a scorer, and open its page.
 *
 * @throws `ApiError` if the server refuses the request.
 */
export async function startTraining(body: TrainingOrder): Promise<void> {
  navigate(links.scorer((await unwrap(api.POST("/api/v1/scorers", { body }))).id));
}

/**
 * A button that opens the dialog for training a scorer. `available` gives the methods and raters to
 * choose from.
 */
export function TrainButton({ available }: { available: ScorerList }) {
  const tasks = useQuery(tasksQuery).data?.filter(({ standing }) => !standing) ?? [];
  const [request, setRequest] = useState<TrainingOrder>({
    ...DEFAULT_TRAINING_OPTIONS,
    task: "pronation-supination",
  });
  const update = (changes: Partial<TrainingOrder>) =>
    setRequest((before) => ({ ...before, ...changes }));
  return (
    <ConfirmButton
      label="Train a scorer"
      variant="primary"
      title="Train a scorer"
      confirmLabel="Train"
      send={() => startTraining(request)}
    >
      <SelectField
        label="Task"
        hint="The standing tasks are scored by the rules alone, because their higher scores rest on the help that the patient reports."
        options={[...tasks, { name: DAILY_WEAR, title: "Daily wear" }].map(({ name, title }) => [
          name,
          title,
        ])}
        value={request.task}
        onChange={(task) => update({ task, modality: "sensor" })}
      />
      {tasks.find(({ name }) => name === request.task)?.placements.includes("camera") && (
        <SelectField
          label="Recorded by"
          hint="A scorer scores only the kind of recording that it learnt from."
          options={MODALITIES}
          value={request.modality}
          onChange={(modality) => update({ modality })}
        />
      )}
      {request.task === DAILY_WEAR ? (
        <p>
          The model learns from the motor totals that clinicians have entered for times when the
          sensors were worn.
        </p>
      ) : (
        <MethodFields available={available} request={request} update={update} />
      )}
    </ConfirmButton>
  );
}

interface MethodFieldsProps {
  available: ScorerList;
  request: TrainingOrder;
  update: (changes: Partial<TrainingOrder>) => void;
}

function MethodFields({ available, request, update }: MethodFieldsProps) {
  const { methods, method_advice, raters } = available;
  return (
    <>
      <SelectField
        label="Method"
        hint={method_advice[request.method]}
        options={methods.map((method) => [method, METHOD_LABELS[method]])}
        value={request.method}
        onChange={(method) => update({ method, selection: null })}
      />
      {["svm", "logistic", "mlp"].includes(request.method) && (
        <SelectField
          label="Choice of measures"
          options={FEATURE_SELECTIONS}
          value={request.selection ?? "lasso"}
          onChange={(selection) => update({ selection })}
        />
      )}
      {request.method.startsWith("xceptiontime") && (
        <SelectField
          label="Training scheme"
          options={FINE_TUNINGS}
          value={request.fine_tuning}
          onChange={(fine_tuning) => update({ fine_tuning })}
        />
      )}
      <SelectField
        label="Ratings given on"
        options={MEDIA}
        value={request.medium}
        onChange={(medium) => update({ medium })}
      />
      <SelectField
        label="Learn from"
        hint="Choosing one rater makes a personal scorer. Its score is shown beside the clinic’s and never replaces it."
        options={[["", "All raters (most frequent rating)"], ...raters.map((r) => [r, r] as const)]}
        value={request.rater ?? ""}
        onChange={(rater) => update({ rater: rater || null })}
      />
    </>
  );
}

/** A button that opens the dialog for importing a model file. */
export function ImportButton() {
  const [file, setFile] = useState<File>();
  const send = () => fetchFile("/api/v1/scorer-files", { method: "POST", body: file });
  return (
    <ConfirmButton label="Import" title="Import a model" confirmLabel="Import" send={send}>
      <InputField
        label="Model file"
        hint="A file made by “kinetar train” for a task. If a patient withdraws consent, an imported model is not updated."
        type="file"
        required
        onChange={(event) => setFile(event.currentTarget.files?.[0])}
      />
    </ConfirmButton>
  );
}
