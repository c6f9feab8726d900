"""Drives the patient's page as a person and a phone's sensors would."""

import time

import numpy as np
from playwright.sync_api import Page, expect

from kinetar import Sensor
from tests.e2e.accessibility import assert_accessible
from tests.e2e.scene import NO_WEBGL
from tests.support.waiting import wait_until

# The viewport is a common phone's screen without the browser's bars.
PHONE_SCREEN = {"viewport": {"width": 390, "height": 664}, "has_touch": True, "is_mobile": True}

# This script synthesises motion events like Chrome's, unless a test changes `phone`. The events
# carry their own timestamps, so a whole recording plays without waiting.
_SCRIPTED = """
window.phone = { interval: 16, sign: 1, said: [], wakeLocks: 0 };
addEventListener("devicemotion", (e) => e.isTrusted && e.stopImmediatePropagation());
(window.DeviceMotionEvent ?? {}).requestPermission = async () =>
  navigator.userActivation.isActive ? (phone.permission ?? "granted") : Promise.reject();
phone.sense = ([t, ax, ay, az, alpha, beta, gamma]) => {
  const event = Object.assign(new Event("devicemotion"), {
    interval: phone.interval,
    accelerationIncludingGravity: { x: phone.sign * ax, y: phone.sign * ay, z: phone.sign * az },
    rotationRate: "rotationRate" in phone ? phone.rotationRate : { alpha, beta, gamma },
  });
  dispatchEvent(Object.defineProperty(event, "timeStamp", { value: 5000 + 1000 * t }));
};
phone.hide = (hidden) => {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
};
speechSynthesis.speak = (utterance) => {
  phone.said.push([utterance.text, utterance.lang, window.event?.type]);
  utterance.onend();
};
if (navigator.wakeLock) {
  navigator.wakeLock.request = async () => (phone.wakeLocks++, { release: () => {} });
}
"""

_STORED = """(store) => new Promise((resolve) => {
  indexedDB.open("kinetar").onsuccess = ({ target: { result: db } }) => {
    db.transaction(store).objectStore(store).count().onsuccess = ({ target }) => {
      db.close();
      resolve(target.result);
    };
  };
})"""

_HOLD_STILL = """document.querySelector(".count") && phone.sense([0, 0, 0, -9.8, 0, 0, 0])"""

_CDP_SENSORS = ("accelerometer", "linear-acceleration", "gyroscope")

_BOXES = "[...document.querySelectorAll('button')].map((b) => b.getBoundingClientRect().toJSON())"


def assert_fit_for_a_trembling_hand(page):
    assert_accessible(page, narrow_px=320)
    assert page.locator("input, textarea, select, [contenteditable]").count() == 0
    assert page.evaluate("document.documentElement.scrollHeight") <= page.viewport_size["height"]
    boxes = page.evaluate(_BOXES)
    for index, box in enumerate(boxes):
        assert min(box["width"], box["height"]) >= 88
        for other in boxes[:index]:
            assert max(box["left"] - other["right"], box["top"] - other["bottom"]) >= 24


def with_rest_after(sensor: Sensor, duration_s: float) -> Sensor:
    """Return `sensor` followed by `duration_s` of rest, with times from its first sample."""
    rest_s = np.arange(1, 60 * duration_s) / 60
    time_s = sensor.time_s - sensor.time_s[0]
    # Without noise, the rest would be a stalled sensor.
    accel_noise, gyro_noise = np.random.default_rng(0).normal(size=(2, len(rest_s), 3))
    return Sensor(
        np.concatenate([time_s, time_s[-1] + rest_s]),
        accel_ms2=np.vstack([sensor.accel_ms2, sensor.accel_ms2[-1] + 0.02 * accel_noise]),
        gyro_rads=np.vstack([sensor.gyro_rads, 0.002 * gyro_noise]),
    )


class PatientPage:
    def __init__(self, page: Page) -> None:
        self.page = page
        self._cdp = None

    def scripted(self, *, avatar: bool = False) -> "PatientPage":
        self.page.clock.install()
        self.page.context.add_init_script(_SCRIPTED + ("" if avatar else NO_WEBGL))
        return self

    def with_emulated_sensors(self) -> "PatientPage":
        """Use Chromium's sensor emulation, which delivers real events in real time."""
        # The headless shell does not allow these by default, as a full browser does.
        self.page.context.grant_permissions(["accelerometer", "gyroscope", "screen-wake-lock"])
        self._cdp = self.page.context.new_cdp_session(self.page)
        for kind in _CDP_SENSORS:
            self._cdp.send("Emulation.setSensorOverrideEnabled", {"enabled": True, "type": kind})
        return self

    @property
    def title(self):
        return self.page.get_by_role("heading", level=1)

    def shows(self, title: str, text: str = "") -> None:
        expect(self.title).to_have_text(title)
        expect(self.page.get_by_role("main")).to_contain_text(text)

    def press(self, *labels: str) -> None:
        for label in labels:
            button = self.page.get_by_role("button", name=label, exact=True)
            button.wait_for()
            if not self._cdp:
                self.page.clock.fast_forward(2000)  # The page ignores quickly repeated taps.
            button.tap()

    def slide_on(self, label: str) -> None:
        """Touch a button and slide on it, so that the browser sends no click."""
        button = self.page.get_by_role("button", name=label, exact=True)
        button.wait_for()
        self.page.clock.fast_forward(2000)
        expect(button).to_be_enabled()
        box = button.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        touch = self.page.context.new_cdp_session(self.page)
        for kind, point_y in [("touchStart", y), ("touchMove", y + 30), ("touchEnd", None)]:
            points = [] if point_y is None else [{"x": x, "y": point_y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def open_home(self, link: str) -> None:
        self.page.goto(link)
        self.press("Next", "No")
        self.shows("Today’s tasks")

    def reach_first_task(self, link: str) -> None:
        self.open_home(link)
        self.press("Start", "Not working", "3 to 4 hours", "Next")

    def start(self, label: str = "Start", until: str = "Recording") -> None:
        """Tap `label`, and hold the phone still until the countdown has ended."""
        self.press(label)

        def counted_down() -> bool:
            if self._cdp:
                self._emulate([0, 0, -9.8], [0, 0, 0])
            else:
                self.page.evaluate(_HOLD_STILL)
                self.page.clock.fast_forward(1000)
            return self.title.inner_text() == until

        wait_until(counted_down)

    def play(self, sensor: Sensor) -> None:
        if not self._cdp:
            rows = np.column_stack([sensor.time_s, sensor.accel_ms2, np.degrees(sensor.gyro_rads)])
            self.page.evaluate("(rows) => rows.forEach(phone.sense)", rows.tolist())
            return
        started_s = time.monotonic() - sensor.time_s[0]
        while (row := np.searchsorted(sensor.time_s, time.monotonic() - started_s)) < len(sensor):
            self._emulate(sensor.accel_ms2[row].tolist(), sensor.gyro_rads[row].tolist())
            time.sleep(0.004)

    def stored(self, store: str) -> int:
        return self.page.evaluate(_STORED, store)

    def _emulate(self, accel: list[float], gyro: list[float]) -> None:
        for kind, values in zip(_CDP_SENSORS, (accel, [0, 0, 0], gyro), strict=True):
            reading = {"xyz": dict(zip("xyz", values, strict=True))}
            self._cdp.send(
                "Emulation.setSensorOverrideReadings", {"type": kind, "reading": reading}
            )
