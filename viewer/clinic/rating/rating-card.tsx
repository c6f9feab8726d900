import { useMutation } from "@tanstack/preact-query";
import { ChevronRight } from "lucide-preact";
import type { ComponentChildren, TargetedSubmitEvent } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Rating } from "../../api/schema";
import { Checkbox, InputField } from "../../ui/controls";
import { useShortcuts } from "../../ui/shortcuts";
import { formatDateTime } from "../core/format";
import { ErrorMessage } from "../core/forms";
import { Card } from "../core/page";
import { persistedFlag } from "../core/persisted-flag";
import { navigate } from "../core/routes";
import { RatingLabel } from "../recordings/labels";
import { currentUser } from "../session/roles";
import { RatingChoices } from "./choices";
import "./rating.css";

/** The user's preference to open the next unrated recording right after each rating. */
const autoAdvance = persistedFlag("go-on-at-once");

interface Props {
  /** The ratings of this recording, newest first. */
  history: readonly Rating[];
  /** False until the movement is on screen, so that a key pressed twice cannot rate it unseen. */
  ready: boolean;
  save: (score: number | null, note: string) => Promise<unknown>;
  /** Returns the link to the next unrated recording, or undefined if there is none. */
  findNext: () => Promise<string | undefined>;
  /** Further options, shown at the bottom of the card. */
  children?: ComponentChildren;
}

/**
 * The card in which the user rates a recording, adds a note and moves on to the next unrated one.
 */
export function RatingCard({ history, ready, save, findNext, children }: Props) {
  const ownRating = history.find(({ rater, current }) => current && rater === currentUser()?.name);
  const [draft, setDraft] = useState<string>();
  const note = draft ?? ownRating?.note ?? "";
  const noteIsUnsaved = ownRating !== undefined && note.trim() !== ownRating.note;

  // Mutations that share a scope run one after another, in the order of the key presses.
  const scope = { id: "rating" };
  // Pass the request as the mutation's variable. `useMutation` adopts new options only after a
  // paint, and a quick key press can come before that.
  const saving = useMutation({ mutationFn: (send: () => Promise<unknown>) => send(), scope });
  const lastSave = useRef<Promise<unknown>>(undefined);
  const advancing = useMutation({
    async mutationFn() {
      const saved = await (lastSave.current ?? Promise.resolve()).then(
        () => true,
        () => false,
      );
      lastSave.current = undefined;
      return saved ? findNext() : null; // Navigating would hide a failed save.
    },
    scope,
  });

  function saveRating(score: number | null) {
    lastSave.current = saving.mutateAsync(() => save(score, note));
    lastSave.current.catch(() => {}); // `ErrorMessage` shows the error.
  }

  const advance = () =>
    advancing.mutate(undefined, { onSuccess: (link) => link && navigate(link) });

  function rate(score: number | null) {
    if (advancing.isPending) return;
    saveRating(score);
    if (autoAdvance.value) advance();
  }

  function saveAndAdvance() {
    if (noteIsUnsaved && !saving.isPending) saveRating(ownRating.score);
    advance();
  }

  function saveNote(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    event.currentTarget.querySelector("input")?.blur(); // Re-enables the rating shortcuts.
    if (noteIsUnsaved) saveRating(ownRating.score);
  }

  useShortcuts({ n: ({ repeat }) => repeat || saveAndAdvance() });

  return (
    <Card title="Your rating">
      <RatingChoices chosen={ownRating?.score} disabled={!ready} onRate={rate} />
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
      <ErrorMessage of={saving} />
      <ErrorMessage of={advancing} />
      <div class="row space-between">
        <span class="note" role="status">
          {saving.isSuccess && "Saved. "}
          {advancing.isSuccess && advancing.data === undefined && "There is nothing else to rate."}
        </span>
        <button type="button" class="button" aria-keyshortcuts="n" onClick={saveAndAdvance}>
          Next unrated
          <ChevronRight />
        </button>
      </div>
      <div class="rating-options">
        {children}
        <Checkbox
          checked={autoAdvance.value}
          onChange={(on) => {
            autoAdvance.value = on;
          }}
        >
          Open the next one after each rating
        </Checkbox>
      </div>
    </Card>
  );
}

/**
 * A card that lists all ratings of a recording, including superseded ones. Renders nothing if there
 * are none.
 */
export function RatingHistory({ history }: { history: readonly Rating[] }) {
  if (history.length === 0) return null;
  return (
    <Card title="Ratings">
      <ul class="entries">
        {history.map((rating) => (
          <li key={rating.rater + rating.created_at} data-outdated={!rating.current}>
            <RatingLabel rating={rating} /> {rating.rater}
            <p class="note">
              {formatDateTime(rating.created_at)}
              {rating.machine_hidden && " · machine’s score hidden"}
              {!rating.current && " · outdated"}
            </p>
            {rating.note && <p class="user-text">{rating.note}</p>}
          </li>
        ))}
      </ul>
    </Card>
  );
}
