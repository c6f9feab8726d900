import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Medium, Study } from "../../api/schema";
import { InputField, SelectField, TextField } from "../../ui/controls";
import { count } from "../format";
import { AskButton, type Fields } from "../forms";
import { Card } from "../page";
import { byId } from "../queries";

const MEDIA = { "avatar,video": "Avatar and video", avatar: "Avatar alone", video: "Video alone" };
type Media = keyof typeof MEDIA;

export function DesignCard({ study }: { study: Study }) {
  const { media, repeats, criteria, questions } = study.design;
  return (
    <Card title="Design">
      <p>
        {MEDIA[media.join() as Media]}, with {count(repeats, "repeat")}. Each rater gets an order of
        their own.
      </p>
      <h3>Criteria</h3>
      <p class="typed muted">{criteria || "None. Raters are told the item’s number."}</p>
      <h3>Questionnaire</h3>
      <p class="typed muted">{questions.join("\n") || "Only a free comment."}</p>
      {study.state === "draft" && (
        <div class="row">
          <EditDesign study={study} />
        </div>
      )}
    </Card>
  );
}

function EditDesign({ study: { id, design } }: { study: Study }) {
  function save(fields: Fields) {
    const body = {
      title: fields("title"),
      media: fields("media").split(",") as Medium[],
      repeats: Number(fields("repeats")),
      criteria: fields("criteria"),
      questions: fields("questions")
        .split("\n")
        .filter((line) => line.trim()),
    };
    return unwrap(api.PUT("/api/v1/studies/{id}/design", { ...byId(id), body }));
  }
  return (
    <AskButton label="Edit the design" title="Design" confirm="Save" send={save}>
      <InputField label="Title" name="title" defaultValue={design.title} required maxLength={200} />
      <MediaField initial={design.media.join() as Media} />
      <InputField
        label="Repeats"
        hint="So many recordings come once more at the end, to see how raters agree with themselves."
        name="repeats"
        type="number"
        min={0}
        defaultValue={`${design.repeats}`}
        required
      />
      <TextField
        label="Criteria"
        hint="Shown beside each rating. Paste the MDS-UPDRS’s text only if you hold its licence."
        name="criteria"
        defaultValue={design.criteria}
        maxLength={8000}
      />
      <TextField
        label="Questionnaire"
        hint="One statement a line. Raters agree or disagree in five steps."
        name="questions"
        defaultValue={design.questions.join("\n")}
      />
    </AskButton>
  );
}

function MediaField({ initial }: { initial: Media }) {
  const [media, setMedia] = useState(initial);
  const options = Object.entries(MEDIA) as [Media, string][];
  return (
    <SelectField label="Media" name="media" options={options} value={media} onChange={setMedia} />
  );
}
