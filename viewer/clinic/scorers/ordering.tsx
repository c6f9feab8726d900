import { useQuery } from "@tanstack/preact-query";
import { useState } from "preact/hooks";
import { api, fetchFile, unwrap } from "../../api/client";
import type { ScorerList, TrainingOrder } from "../../api/schema";
import { InputField, SelectField } from "../../ui/controls";
import { AskButton } from "../forms";
import { tasksQuery } from "../queries";
import { links, navigate } from "../routes";
import { DAILY_WEAR } from "../words";
import { METHODS } from "./labels";

const MEDIA = [
  ["avatar", "The avatar"],
  ["video", "Video, in studies"],
] as const;
const SELECTIONS = [
  ["lasso", "LASSO"],
  ["kruskal-wallis", "Kruskal-Wallis"],
  ["mixed-model", "Mixed model"],
  ["auc", "Each one’s AUC"],
  ["all", "All of them"],
] as const;
const FINE_TUNINGS = [
  ["all", "Pre-train, then tune all"],
  ["head-first", "Pre-train, then tune the head first"],
  ["none", "No pre-training"],
] as const;

export const USUAL = {
  method: "auto",
  selection: null,
  medium: "avatar",
  fine_tuning: "all",
  rater: null,
  relabel: null,
} as const;

export async function order(body: TrainingOrder): Promise<void> {
  navigate(links.scorer((await unwrap(api.POST("/api/v1/scorers", { body }))).id));
}

export function TrainButton({ offered }: { offered: ScorerList }) {
  const tasks = useQuery(tasksQuery).data ?? [];
  const [wanted, setWanted] = useState<TrainingOrder>({ ...USUAL, task: "pronation-supination" });
  const choose = (part: Partial<TrainingOrder>) => setWanted((before) => ({ ...before, ...part }));
  return (
    <AskButton
      label="Train a scorer"
      look="primary"
      title="Train a scorer"
      confirm="Train"
      send={() => order(wanted)}
    >
      <SelectField
        label="Task"
        options={[...tasks, { name: DAILY_WEAR, title: "Daily wear" }].map(({ name, title }) => [
          name,
          title,
        ])}
        value={wanted.task}
        onChange={(task) => choose({ task })}
      />
      {wanted.task === DAILY_WEAR ? (
        <p>It learns from the motor totals that clinicians have entered for times of wear.</p>
      ) : (
        <MethodFields offered={offered} wanted={wanted} choose={choose} />
      )}
    </AskButton>
  );
}

interface MethodProps {
  offered: ScorerList;
  wanted: TrainingOrder;
  choose: (part: Partial<TrainingOrder>) => void;
}

function MethodFields({ offered: { methods, raters }, wanted, choose }: MethodProps) {
  return (
    <>
      <SelectField
        label="Method"
        options={methods.map((method) => [method, METHODS[method]])}
        value={wanted.method}
        onChange={(method) => choose({ method, selection: null })}
      />
      {["svm", "logistic", "mlp"].includes(wanted.method) && (
        <SelectField
          label="Choice of measures"
          options={SELECTIONS}
          value={wanted.selection ?? "lasso"}
          onChange={(selection) => choose({ selection })}
        />
      )}
      {wanted.method === "xceptiontime" && (
        <SelectField
          label="Scheme"
          options={FINE_TUNINGS}
          value={wanted.fine_tuning}
          onChange={(fine_tuning) => choose({ fine_tuning })}
        />
      )}
      <SelectField
        label="Ratings given on"
        options={MEDIA}
        value={wanted.medium}
        onChange={(medium) => choose({ medium })}
      />
      <SelectField
        label="Rates as"
        hint="A personal scorer is shown beside the clinic’s score, and never replaces it."
        options={[["", "The clinic: its raters’ mode"], ...raters.map((r) => [r, r] as const)]}
        value={wanted.rater ?? ""}
        onChange={(rater) => choose({ rater: rater || null })}
      />
    </>
  );
}

export function ImportButton() {
  const [file, setFile] = useState<File>();
  const send = () => fetchFile("/api/v1/scorer-files", { method: "POST", body: file });
  return (
    <AskButton label="Import" title="Import a model" confirm="Import" send={send}>
      <InputField
        label="Model file"
        hint="From “kinetar train”, with a task. A withdrawal of consent cannot reach it."
        type="file"
        required
        onChange={(event) => setFile(event.currentTarget.files?.[0])}
      />
    </AskButton>
  );
}
