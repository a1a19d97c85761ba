// Puts the machine's picture on a canvas. Without a graphics card a browser spends most of an idle
// page's time on that, so only the part that has changed is drawn.

import { element } from "../dom.ts";
import type { Bytes, View } from "../protocol.ts";

const LARGEST_SCALE = 4;

type Area = [left: number, top: number, width: number, height: number];

function changedArea(old: Uint32Array, latest: Uint32Array, width: number): Area | undefined {
  let [left, right, top, bottom] = [width, -1, -1, -1];
  for (let at = 0; at < latest.length; at++) {
    if (old[at] === latest[at]) continue;
    bottom = Math.floor(at / width);
    if (top < 0) top = bottom;
    left = Math.min(left, at % width);
    right = Math.max(right, at % width);
  }
  return top < 0 ? undefined : [left, top, right + 1 - left, bottom + 1 - top];
}

export class Painter {
  readonly #canvas: HTMLCanvasElement;
  /** One pixel a dot. */
  readonly #dots = element("canvas");
  #shown = new Uint32Array();

  constructor(canvas: HTMLCanvasElement) {
    this.#canvas = canvas;
  }

  /** `room` is the width that the picture has on the page, in the device's pixels. */
  paint({ width, height }: View, pixels: Bytes, room: number): void {
    const [canvas, dots, latest] = [this.#canvas, this.#dots, new Uint32Array(pixels.buffer)];
    // Enlarged by a whole number and then smoothly shrunk, every dot comes out equally wide.
    const scale = Math.min(Math.max(Math.ceil(room / width), 1), LARGEST_SCALE);
    if (dots.width !== width || dots.height !== height || canvas.width !== width * scale) {
      [dots.width, dots.height, canvas.width, canvas.height] = [
        width,
        height,
        width * scale,
        height * scale,
      ];
      this.#shown = new Uint32Array(latest.length);
    }
    const [area, context] = [
      changedArea(this.#shown, latest, width),
      canvas.getContext("2d", { alpha: false }),
    ];
    this.#shown = latest;
    if (!area || !context) return;
    dots
      .getContext("2d")
      ?.putImageData(
        new ImageData(new Uint8ClampedArray(pixels.buffer), width, height),
        0,
        0,
        ...area,
      );
    context.imageSmoothingEnabled = false;
    context.drawImage(dots, ...area, ...(area.map((length) => length * scale) as Area));
  }
}
