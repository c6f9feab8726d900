"""A fake camera that shows each picture of a film for as long as the tracker needs.

Chromium's own fake camera plays in real time, so on a busy machine the page would rightly find the
phone too slow. This one gives the next picture whenever the page asks for a frame, and stamps it
with the film's time. The page, its video element and the tracker are the real ones.
"""

import base64
import io
from collections.abc import Iterable, Sequence

from PIL import Image
from playwright.sync_api import Page

from kinetar.video.encoding import Picture

_CAMERA = """{
  const camera = { pictures: [], queue: [], shown: 0, timeMs: 0, rateHz: 20, tracks: [] };
  window.camera = camera;
  const canvas = Object.assign(document.createElement("canvas"), { width: 640, height: 480 });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  const draw = () => context.drawImage(camera.pictures[camera.shown], 0, 0);
  navigator.mediaDevices.getUserMedia = async (constraints) => {
    if (camera.error) throw new DOMException("", camera.error);
    camera.constraints = constraints;
    const stream = canvas.captureStream();
    camera.tracks.push(...stream.getTracks());
    return stream;
  };
  const { requestVideoFrameCallback } = HTMLVideoElement.prototype;
  HTMLVideoElement.prototype.requestVideoFrameCallback = function (callback) {
    if (document.querySelector("h1").textContent === camera.playsAt)
      camera.shown = camera.queue.shift() ?? camera.shown;
    // A stream may drop a frame, so the picture is drawn until one arrives.
    const redrawing = setInterval(draw, 200);
    draw();
    return requestVideoFrameCallback.call(this, (now, metadata) => {
      clearInterval(redrawing);
      const intervalMs = 1000 / camera.rateHz;
      // The film never runs faster than real time, which would outrun the test.
      setTimeout(() => {
        camera.givenAtMs = performance.now();
        callback(now, { ...metadata, captureTime: (camera.timeMs += intervalMs) });
      }, (camera.givenAtMs ?? 0) + intervalMs - performance.now());
    });
  };
}"""

_LOAD = """async (encoded) => {
  const toBlob = (text) => new Blob([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))]);
  const pictures = await Promise.all(encoded.map((text) => createImageBitmap(toBlob(text))));
  Object.assign(camera, { pictures, shown: 0 });
}"""


def frame(*hands: Picture, size_px: int = 480) -> Image.Image:
    """Return a camera's frame with the square pictures `hands` side by side, each `size_px` big."""
    whole = Image.new("RGB", (640, 480), tuple(hands[0][0, 0]))
    for index, hand in enumerate(hands):
        left = (640 - len(hands) * size_px) // 2 + index * size_px
        whole.paste(Image.fromarray(hand).resize((size_px, size_px)), (left, 240 - size_px // 2))
    return whole


class FilmedCamera:
    """The camera of `page`. Create it before the page loads, and show frames afterwards."""

    def __init__(self, page: Page) -> None:
        self._page = page
        page.context.add_init_script(_CAMERA)

    def show(self, *frames: Image.Image) -> None:
        """Hold the first of `frames` in front of the camera."""
        self._page.evaluate(_LOAD, [_encode(each) for each in frames])

    def play_while_recording(self, frames: Sequence[Image.Image], order: Iterable[int]) -> None:
        """Show the first frame until recording begins, then the others in `order`, then rest."""
        self.show(*frames)
        self.set(playsAt="Recording", queue=list(order))

    def set(self, **properties: object) -> None:
        """Set `rateHz`, or the name of the `error` with which opening the camera fails."""
        self._page.evaluate("(properties) => void Object.assign(camera, properties)", properties)

    def track_states(self) -> list[str]:
        """Return `live` or `ended` for each time that the page opened the camera."""
        return self._page.evaluate("camera.tracks.map((track) => track.readyState)")


def _encode(image: Image.Image) -> str:
    file = io.BytesIO()
    image.save(file, "JPEG", quality=90)
    return base64.b64encode(file.getvalue()).decode()
