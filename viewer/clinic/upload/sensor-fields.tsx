import { useState } from "preact/hooks";
import type { Placement, Side, Task } from "../../api/schema";
import { PLACEMENT_LABELS } from "../../motion/labels";
import { SelectField } from "../../ui/controls";
import { Callout } from "../../ui/feedback";
import { capitalise } from "../core/format";
import { FileField, isVideo, mayBeLandmarks, NO_FILES, type Selection } from "./file-field";
import { SentFiles } from "./sent-files";
import { VideoTracking } from "./video-tracking";

const NO_VIDEOS =
  "A video works only as the main file of finger tapping or hand opening. Choose another task or file.";

/** With more optional sensors than this, a field is shown only once its placement is chosen. */
const MAX_FIELDS_AT_ONCE = 4;

interface Props {
  task: Pick<Task, "placements" | "optional_placements">;
  /** Receives the side of the hand that was tracked in a video, or undefined if there is none. */
  onTrackedSide: (side: Side | undefined) => void;
  /** Receives the start of the main sensor's files by their own clock, or undefined. */
  onClock: (startsAt: string | undefined) => void;
}

/**
 * The file fields for a task's main sensor and its optional ones. Each field that is uploaded is
 * named after the sensor's placement. Chosen files stay when the task changes.
 */
export function SensorFields({ task, onTrackedSide, onClock }: Props) {
  const [chosenPlacement, setChosenPlacement] = useState<Placement>();
  const [main, setMain] = useState(NO_FILES);
  const [hasLandmarks, setHasLandmarks] = useState(false);
  const [optional, setOptional] = useState<Partial<Record<Placement, Selection>>>({});
  const [added, setAdded] = useState<Placement[]>([]);

  const takesVideo = task.placements.includes("camera");
  const isKnownVideo = main.files.some(isVideo);
  const isFromCamera = isKnownVideo || hasLandmarks;
  const wanted = isFromCamera ? "camera" : chosenPlacement;
  const placement = task.placements.find((each) => each === wanted) ?? task.placements[0];
  if (!placement) return null;
  // A file of unknown type may be a video too, so it is never sent as the camera's file.
  const hasVideo =
    isKnownVideo || (chosenPlacement === "camera" && !main.files.every(mayBeLandmarks));
  const video = hasVideo && main.files.length === 1 ? main.files[0] : undefined;

  const usedOptional =
    placement === "camera" ? [] : task.optional_placements.filter((each) => each !== placement);
  const isLongList = usedOptional.length > MAX_FIELDS_AT_ONCE;
  const shown = isLongList ? added.filter((each) => usedOptional.includes(each)) : usedOptional;
  const withFiles = (Object.keys(optional) as Placement[]).filter((p) => optional[p]?.files.length);
  return (
    <>
      <SelectField
        label={takesVideo ? "Sensor worn on, or camera" : "Sensor worn on"}
        hint={placement === "forearm" ? "Choose Forearm for a sensor on the wrist too." : undefined}
        options={(isFromCamera ? [placement] : task.placements).map((each) => [
          each,
          capitalise(PLACEMENT_LABELS[each]),
        ])}
        value={placement}
        onChange={setChosenPlacement}
      />
      <FileField
        label={takesVideo ? "Sensor file, landmark file or video" : "Sensor file"}
        hint={
          "As the app or device exported it: CSV, JSON, zip, a workbook, .cwa, .bin, .gt3x, EDF or Parquet. Choose all files of the recording together, as for TSDF, Empatica or Motion-BIDS." +
          (takesVideo ? " A video stays on this computer: only the hand’s landmarks are sent." : "")
        }
        name={hasVideo ? undefined : placement}
        problem={
          hasVideo && (takesVideo ? !video && "Choose one video, without other files." : NO_VIDEOS)
        }
        required
        selection={main}
        onChange={(selection) => {
          setMain(selection);
          setHasLandmarks(false);
          // The camera, if it was chosen for an earlier task, does not apply to these files.
          if (!takesVideo && chosenPlacement === "camera") setChosenPlacement(undefined);
        }}
      >
        {video && takesVideo && <VideoTracking file={video} onSide={onTrackedSide} />}
        {!hasVideo && (
          <SentFiles
            files={main.files}
            placement={placement}
            onLandmarks={() => setHasLandmarks(true)}
            onClock={onClock}
          />
        )}
      </FileField>
      {[...new Set([...shown, ...withFiles])].map((each) => (
        <OptionalSensor
          key={each}
          placement={each}
          isUsed={usedOptional.includes(each)}
          selection={optional[each] ?? NO_FILES}
          onChange={(selection) => setOptional({ ...optional, [each]: selection })}
        />
      ))}
      {isLongList && (
        <SelectField<Placement | "">
          label="Add a sensor"
          options={[
            ["", "Choose where it was worn"],
            ...usedOptional
              .filter((each) => !shown.includes(each))
              .map((each) => [each, capitalise(PLACEMENT_LABELS[each])] as const),
          ]}
          value=""
          onChange={(each) => each && setAdded([...added, each])}
        />
      )}
    </>
  );
}

interface OptionalSensorProps {
  placement: Placement;
  /** Whether the task, with its main sensor, takes a sensor at this placement. */
  isUsed: boolean;
  selection: Selection;
  onChange: (selection: Selection) => void;
}

function OptionalSensor({ placement, isUsed, selection, onChange }: OptionalSensorProps) {
  const hasVideo = selection.files.some(isVideo);
  const isSent = isUsed && !hasVideo;
  return (
    <FileField
      label={`${capitalise(PLACEMENT_LABELS[placement])} file (optional)`}
      hint="From an additional sensor whose timestamps use the same clock."
      name={isSent ? placement : undefined}
      problem={isUsed && hasVideo && NO_VIDEOS}
      selection={selection}
      onChange={onChange}
    >
      {isSent && <SentFiles files={selection.files} placement={placement} />}
      {!isUsed && (
        <Callout tone="caution">
          This recording takes no sensor on the {PLACEMENT_LABELS[placement]}, so this file will not
          be uploaded.
        </Callout>
      )}
    </FileField>
  );
}
