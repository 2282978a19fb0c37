// The few shapes that the chart is made of.

export class Pen {
  #widths = new Map();

  constructor(context, palette) {
    this.context = context;
    this.palette = palette;
  }

  block(x, y, width, height, fill) {
    this.context.fillStyle = fill;
    this.context.fillRect(x, y, width, height);
  }

  box(x, y, width, height, { fill, edge, thickness = 1, dash = [], radius = 4 }) {
    const { context } = this;
    const inset = edge ? thickness / 2 : 0;
    context.beginPath();
    context.roundRect(x + inset, y + inset, width - 2 * inset, height - 2 * inset, Math.min(radius, width / 3));
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (edge) this.#stroke(edge, thickness, dash);
  }

  line(x0, y0, x1, y1, colour, thickness = 1, dash = []) {
    this.context.beginPath();
    this.context.moveTo(x0, y0);
    this.context.lineTo(x1, y1);
    this.#stroke(colour, thickness, dash);
  }

  /** From the end of one bar to the start of another. */
  curve(x0, y0, x1, y1, colour) {
    const reach = Math.max(14, Math.min((x1 - x0) / 2, 60));
    this.context.beginPath();
    this.context.moveTo(x0, y0);
    this.context.bezierCurveTo(x0 + reach, y0, x1 - reach, y1, x1, y1);
    this.#stroke(colour, 1.5, []);
  }

  #stroke(colour, thickness, dash) {
    this.context.strokeStyle = colour;
    this.context.lineWidth = thickness;
    this.context.setLineDash(dash);
    this.context.stroke();
  }

  polygon(corners, fill) {
    this.context.beginPath();
    for (const [x, y] of corners) this.context.lineTo(x, y);
    this.context.fillStyle = fill;
    this.context.fill();
  }

  diamond(x, y, radius, fill) {
    this.polygon([[x, y - radius], [x + radius, y], [x, y + radius], [x - radius, y]], fill);
  }

  dot(x, y, radius, fill) {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fillStyle = fill;
    this.context.fill();
  }

  widthOf(words, font) {
    const key = font + words;
    if (!this.#widths.has(key)) {
      if (this.#widths.size > 20000) this.#widths.clear();
      this.context.font = font;
      this.#widths.set(key, this.context.measureText(words).width);
    }
    return this.#widths.get(key);
  }

  /** Centred on a point. */
  text(words, x, y, font, colour) {
    Object.assign(this.context, { font, fillStyle: colour, textAlign: "center", textBaseline: "middle" });
    this.context.fillText(words, x, y + 0.5);
  }

  /** The first of several wordings that fits between two positions, centred there. */
  firstThatFits(wordings, left, right, y, font, colour) {
    const words = wordings.find((each) => this.widthOf(each, font) + 8 <= right - left);
    if (words) this.text(words, (left + right) / 2, y, font, colour);
  }

  /** Centred between two positions if it fits. A long name keeps its number or its end, where names differ most. */
  label(words, left, right, y, font, colour) {
    const room = right - left - 4;
    if (room < 6) return;
    const fits = (text) => this.widthOf(text, font) <= room;
    let shown = [words, words.match(/\d{3,}$/)?.[0]].find((text) => text && fits(text));
    if (!shown) {
      const letters = Array.from(words);
      const kept = Math.floor((letters.length * (room - 12)) / this.widthOf(words, font));
      shown = `…${letters.slice(-kept).join("")}`;
      if (kept < 3 || !fits(shown)) return;
    }
    this.text(shown, (left + right) / 2, y, font, colour);
  }
}
