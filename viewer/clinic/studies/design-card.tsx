import { useState } from "preact/hooks";
import { api, unwrap } from "../../api/client";
import type { Medium, Study } from "../../api/schema";
import { InputField, SelectField, TextAreaField } from "../../ui/controls";
import { pluralise } from "../core/format";
import { ConfirmButton, type FieldReader } from "../core/forms";
import { Card } from "../core/page";
import { idParams } from "../core/queries";

const MEDIA = { "avatar,video": "Avatar and video", avatar: "Avatar alone", video: "Video alone" };
type Media = keyof typeof MEDIA;

/**
 * A card with a study's media, repeats, criteria and questionnaire, which can be edited in a draft.
 */
export function DesignCard({ study }: { study: Study }) {
  const { media, repeats, criteria, questions } = study.design;
  return (
    <Card title="Design">
      <p>
        {MEDIA[media.join() as Media]}, with {pluralise(repeats, "repeat")}. Each rater sees the
        clips in their own order.
      </p>
      <h3>Criteria</h3>
      <p class="user-text muted">
        {criteria || "None. Raters are told the MDS-UPDRS item number."}
      </p>
      <h3>Questionnaire</h3>
      <p class="user-text muted">{questions.join("\n") || "Only a free-text comment."}</p>
      {study.state === "draft" && (
        <div class="row">
          <EditDesign study={study} />
        </div>
      )}
    </Card>
  );
}

function EditDesign({ study: { id, design } }: { study: Study }) {
  function save(fields: FieldReader) {
    const body = {
      title: fields("title"),
      media: fields("media").split(",") as Medium[],
      repeats: Number(fields("repeats")),
      criteria: fields("criteria"),
      questions: fields("questions")
        .split("\n")
        .filter((line) => line.trim()),
    };
    return unwrap(api.PUT("/api/v1/studies/{id}/design", { ...idParams(id), body }));
  }
  return (
    <ConfirmButton label="Edit the design" title="Design" confirmLabel="Save" send={save}>
      <InputField label="Title" name="title" defaultValue={design.title} required maxLength={200} />
      <MediaField initial={design.media.join() as Media} />
      <InputField
        label="Repeats"
        hint="The number of recordings shown again at the end, to measure each rater’s consistency."
        name="repeats"
        type="number"
        min={0}
        defaultValue={`${design.repeats}`}
        required
      />
      <TextAreaField
        label="Criteria"
        hint="Shown beside each rating. Paste the MDS-UPDRS’s text only if you hold its licence."
        name="criteria"
        defaultValue={design.criteria}
        maxLength={8000}
      />
      <TextAreaField
        label="Questionnaire"
        hint="One statement per line. Raters answer on a five-point scale of agreement."
        name="questions"
        defaultValue={design.questions.join("\n")}
      />
    </ConfirmButton>
  );
}

function MediaField({ initial }: { initial: Media }) {
  const [media, setMedia] = useState(initial);
  const options = Object.entries(MEDIA) as [Media, string][];
  return (
    <SelectField label="Media" name="media" options={options} value={media} onChange={setMedia} />
  );
}
