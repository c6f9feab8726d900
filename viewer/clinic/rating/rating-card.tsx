import { useMutation } from "@tanstack/preact-query";
import { ChevronRight } from "lucide-preact";
import type { ComponentChildren, TargetedSubmitEvent } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Rating } from "../../api/schema";
import { Check, InputField } from "../../ui/controls";
import { useKeys } from "../../ui/keys";
import { formatMoment } from "../format";
import { Failure } from "../forms";
import { Card } from "../page";
import { RatingMark } from "../recordings/labels";
import { navigate } from "../routes";
import { me } from "../session/roles";
import { RatingChoices } from "./choices";
import { goOnAtOnce } from "./preferences";
import "./rating.css";

interface Props {
  /** Newest first. */
  history: readonly Rating[];
  /** False until the movement is on the screen: a key pressed twice must not rate it unseen. */
  ready: boolean;
  save: (score: number | null, note: string) => Promise<unknown>;
  findNext: () => Promise<string | undefined>;
  /** Further options. */
  children?: ComponentChildren;
}

export function RatingCard({ history, ready, save, findNext, children }: Props) {
  const own = history.find(({ rater, current }) => current && rater === me()?.name);
  const [draft, setDraft] = useState<string>();
  const note = draft ?? own?.note ?? "";
  const noteIsUnsaved = own !== undefined && note.trim() !== own.note;

  // A scope runs them in the order of the keys.
  const scope = { id: "rating" };
  // A mutation takes up new options only after painting, which a quick key can beat.
  const saving = useMutation({ mutationFn: (send: () => Promise<unknown>) => send(), scope });
  const lastSave = useRef<Promise<unknown>>(undefined);
  const goingOn = useMutation({
    async mutationFn() {
      const saved = await (lastSave.current ?? Promise.resolve()).then(
        () => true,
        () => false,
      );
      lastSave.current = undefined;
      return saved ? findNext() : null; // Leaving would hide that a rating was not saved.
    },
    scope,
  });

  function store(score: number | null) {
    lastSave.current = saving.mutateAsync(() => save(score, note));
    lastSave.current.catch(() => {}); // `Failure` shows it.
  }

  const leave = () => goingOn.mutate(undefined, { onSuccess: (link) => link && navigate(link) });

  function rate(score: number | null) {
    if (goingOn.isPending) return;
    store(score);
    if (goOnAtOnce.value) leave();
  }

  function goOn() {
    if (noteIsUnsaved && !saving.isPending) store(own.score);
    leave();
  }

  function saveNote(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    event.currentTarget.querySelector("input")?.blur(); // Gives the keys back to the rating.
    if (noteIsUnsaved) store(own.score);
  }

  useKeys({ n: ({ repeat }) => repeat || goOn() });

  return (
    <Card title="Your rating">
      <RatingChoices chosen={own?.score} disabled={!ready} rate={rate} />
      <form onSubmit={saveNote}>
        <InputField
          label="Note (optional)"
          hint={noteIsUnsaved ? "Not saved yet: press Enter." : undefined}
          value={note}
          maxLength={1000}
          autocomplete="off"
          onInput={(event) => setDraft(event.currentTarget.value)}
        />
      </form>
      <Failure of={saving} />
      <Failure of={goingOn} />
      <div class="row spread">
        <span class="note" role="status">
          {saving.isSuccess && "Saved. "}
          {goingOn.isSuccess && goingOn.data === undefined && "No other one is unrated."}
        </span>
        <button type="button" class="button" aria-keyshortcuts="n" onClick={goOn}>
          Next unrated
          <ChevronRight />
        </button>
      </div>
      <div class="rating-options">
        {children}
        <Check
          checked={goOnAtOnce.value}
          onChange={(on) => {
            goOnAtOnce.value = on;
          }}
        >
          Go on as soon as I have rated
        </Check>
      </div>
    </Card>
  );
}

export function RatingHistory({ history }: { history: readonly Rating[] }) {
  if (history.length === 0) return null;
  return (
    <Card title="Ratings">
      <ul class="entries">
        {history.map((rating) => (
          <li key={rating.rater + rating.created_at} data-outdated={!rating.current}>
            <RatingMark rating={rating} /> {rating.rater}
            <p class="note">
              {formatMoment(rating.created_at)}
              {rating.machine_hidden && " · machine’s score hidden"}
              {!rating.current && " · outdated"}
            </p>
            {rating.note && <p class="typed">{rating.note}</p>}
          </li>
        ))}
      </ul>
    </Card>
  );
}
