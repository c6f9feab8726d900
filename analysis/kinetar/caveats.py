"""The codes for what a reader had to assume about a file, or to leave out of it.

The messages are fixed, so that nothing from a file, such as a device's name, is stored with them.
"""

from enum import StrEnum


class Caveat(StrEnum):
    """An assumption or omission of a reader, which every assessment of the samples repeats."""

    NO_GRAVITY = "no-gravity"
    GRAVITY_ASSUMED = "gravity-assumed"
    SIGNS_ASSUMED = "signs-assumed"
    UNITS_ASSUMED = "units-assumed"
    CLOCK_ASSUMED = "clock-assumed"
    PAUSED = "paused"
    CUT_SHORT = "cut-short"
    DAMAGED_BLOCKS = "damaged-blocks"
    IDLE_SLEEP = "idle-sleep"
    IMU_LEFT_OUT = "imu-left-out"
    MISMATCHED_FILES = "mismatched-files"
    FILES_LEFT_OUT = "files-left-out"
    SUMMER_TIME = "summer-time"
    REORDERED = "reordered"
    ROWS_WITHOUT_TIME = "rows-without-time"
    G_ASSUMED = "g-assumed"
    DEGREES_ASSUMED = "degrees-assumed"
    RADIANS_ASSUMED = "radians-assumed"
    RATE_ASSUMED = "rate-assumed"
    OUTSIDE_WRIST_WEAR = "outside-wrist-wear"

    @property
    def message(self) -> str:
        """The warning that users see."""
        return _MESSAGES[self]


_MESSAGES = {
    Caveat.NO_GRAVITY: (
        "The acceleration lacks gravity, so it cannot tell which way is up. If that is wrong, "
        "give --gravity included, or --accel-unit."
    ),
    Caveat.GRAVITY_ASSUMED: (
        "Nothing shows whether the acceleration holds gravity, and it was taken to. "
        "Settle it with --gravity."
    ),
    Caveat.SIGNS_ASSUMED: (
        "Nothing shows whether acceleration is reversed, as an iPhone's is, so the avatar and a "
        "detected side may be mirrored. Settle it with --signs."
    ),
    Caveat.UNITS_ASSUMED: (
        "The file states no units, so the app's usual m/s² and rad/s were taken. "
        "Settle it with --accel-unit and --gyro-unit."
    ),
    Caveat.CLOCK_ASSUMED: (
        "The clock has no unit, so the only one that gives a usual sample rate was taken. "
        "Settle it with --time-unit."
    ),
    Caveat.PAUSED: "Recording was paused. The pauses count as missing data.",
    Caveat.CUT_SHORT: "The file is cut short. The samples up to the cut were read.",
    Caveat.DAMAGED_BLOCKS: "Damaged blocks of the file were left out, and count as missing data.",
    Caveat.IDLE_SLEEP: (
        "The device stopped sampling while it lay still (idle sleep). In a task that is missing "
        "data. In daily wear it counts as rest or, if it lasts, as time not worn."
    ),
    Caveat.IMU_LEFT_OUT: (
        "Only the main accelerometer was read. To use the gyroscope, export the IMU's data as CSV."
    ),
    Caveat.MISMATCHED_FILES: (
        "The accelerometer and the gyroscope cover quite different times, as if from two "
        "recordings. They are not fused: only the gyroscope is analysed."
    ),
    Caveat.FILES_LEFT_OUT: (
        "A table of motion could not be read, and was left out. Inspect each file alone to see why."
    ),
    Caveat.SUMMER_TIME: (
        "The local time steps by one hour at night. That was taken as the start or the end of "
        "summer time, and removed. If it is a pause, write the times with their UTC offset."
    ),
    Caveat.REORDERED: (
        "Later samples have earlier times, and were sorted by time. If the clock was put back, "
        "that order is wrong: split the recording there, or give --rate."
    ),
    Caveat.ROWS_WITHOUT_TIME: "Rows whose time is empty or not a number were left out.",
    Caveat.G_ASSUMED: (
        "The file states no unit of acceleration, so g was assumed, as its layout and values "
        "suggest. Settle it with --accel-unit."
    ),
    Caveat.DEGREES_ASSUMED: (
        "The file states no unit of rotation, so a gyroscope in deg/s was assumed (in columns 5 to "
        "7, if there is no header). Settle it with --gyro-unit."
    ),
    Caveat.RADIANS_ASSUMED: (
        "The file states no unit of rotation, so a gyroscope in rad/s was assumed (in columns 5 to "
        "7, if there is no header). Settle it with --gyro-unit."
    ),
    Caveat.RATE_ASSUMED: (
        "The file states no sample rate, so the one at which the gyroscope agrees with the "
        "recorded orientation was assumed. Settle it with --rate."
    ),
    Caveat.OUTSIDE_WRIST_WEAR: (
        "A second sensor began over 15 minutes before the wrist's, or ended over 15 minutes after "
        "it. Its samples from further away were not stored, because nothing is measured without "
        "the wrist. Keep its file, and check that both clocks agree."
    ),
}
