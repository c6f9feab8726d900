"""Reads what three.js has drawn, through its devtools hook, so the pages need no test hook."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import Page

OBSERVE_SCENES = """
window.__THREE_DEVTOOLS__ = new EventTarget();
__THREE_DEVTOOLS__.addEventListener("observe", ({ detail }) => {
  if (!detail.isScene) return;
  detail.onAfterRender = (renderer, scene, camera) => {
    Object.assign(window, { drawnScene: scene, drawnCamera: camera });
  };
});
"""

# Without a GPU, every pixel costs CPU time. This halves the resolution of canvases and turns
# multisampling off. The layout is in CSS pixels, so it does not change.
CHEAP_DRAWING = """{
  window.devicePixelRatio = 0.5;
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return getContext.call(this, kind, { ...options, antialias: false });
  };
}"""

NO_WEBGL = """{
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind === "webgl2" ? null : getContext.call(this, kind, ...rest);
  };
  const { error } = console;
  console.error = (...parts) => /WebGL/.test(parts.join()) || error(...parts);
}"""

_WORLD_MATRIX = """async (joint) => {
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return window.drawnScene.getObjectByName(joint).matrixWorld.elements;
}"""


def _world_matrix(page: Page, joint: str) -> list[float]:
    """Return a joint's world matrix. Only drawing updates it, so wait for any pending frame."""
    page.wait_for_function("() => window.drawnScene !== undefined")
    return page.evaluate(_WORLD_MATRIX, joint)


def palm_tilt_deg(page: Page, joint: str) -> float:
    """Return the drawn tilt: 0 with the palm down and 180 with the palm up."""
    upwards = _world_matrix(page, joint)[9]
    return float(np.degrees(np.arccos(np.clip(upwards, -1, 1))))


def position_m(page: Page, joint: str) -> list[float]:
    return _world_matrix(page, joint)[12:15]


def camera_position_m(page: Page) -> np.ndarray:
    """Return where the latest frame was drawn from."""
    return np.array(page.evaluate("() => drawnCamera.position.toArray()"))


def is_visible(page: Page, name: str) -> bool:
    return page.evaluate("(name) => drawnScene.getObjectByName(name).visible", name)


def picture(page: Page) -> np.ndarray:
    png = page.get_by_role("img", name="avatar that repeats").screenshot()
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=int)


def changed_pixels(before: np.ndarray, after: np.ndarray) -> int:
    return int((np.abs(after - before).max(axis=2) > 24).sum())


def palm_pixels(picture: np.ndarray) -> int:
    """Count the teal pixels. Only the palms have that colour."""
    red, green, blue = np.moveaxis(picture, 2, 0)
    return int(((green - red > 30) & (np.abs(green - blue) < 20)).sum())
