// The chart's colours and patterns, from the style sheet's theme.

const HUES = [214, 158, 40, 268, 188, 96, 318, 238];
const COLOURS = ["ink", "faint", "rule", "strong-rule", "surface", "band", "accent", "alarm", "alarm-wash", "order", "moved"];

/** Jobs of one family share a hue. */
export function hueOf(job, family) {
  let hash = 0;
  for (const character of family ?? job) hash = (hash * 31 + character.codePointAt(0)) % 100003;
  return HUES[hash % HUES.length];
}

export class Palette {
  #looks = new Map();

  constructor(canvas) {
    const style = getComputedStyle(canvas);
    for (const name of COLOURS) {
      this[name.replace(/-(\w)/, (_, letter) => letter.toUpperCase())] = style.getPropertyValue(`--${name}`);
    }
    this.dark = style.colorScheme === "dark";
    this.family = style.fontFamily;
    const context = canvas.getContext("2d");
    this.down = hatching(context, this.alarmWash, this.alarm, 2.4, "M-2 2L2-2M0 8L8 0M6 10L10 6");
    this.lost = hatching(context, this.surface, this.alarm, 0.7, "M0 0L8 8M8 0L0 8");
    this.changeover = hatching(context, this.surface, this.faint, 1, "M1.5 0V8M5.5 0V8");
    this.closed = hatching(context, this.band, this.strongRule, 1.5, "M1 2h1.5M5 6h1.5");
  }

  font(size, weight = 500) {
    return `${weight} ${size}px ${this.family}`;
  }

  /** A bar's fill, edge and text. Done is flat and grey, running is solid, and forecast is pale with an outline. */
  look(kind, hue) {
    const key = `${kind} ${hue}`;
    if (!this.#looks.has(key)) this.#looks.set(key, this.#mix(kind, hue));
    return this.#looks.get(key);
  }

  #mix(kind, hue) {
    const shade = (saturation, light, dark) => `hsl(${hue} ${saturation}% ${this.dark ? dark : light}%)`;
    if (kind === "done") {
      const grey = this.dark ? "#343d4e" : "#d8dde6";
      return { fill: grey, thin: this.strongRule, text: this.dark ? "#b9c2d3" : "#414c60" };
    }
    if (kind === "running") {
      const solid = shade(66, hue > 200 ? 46 : 31, 70);
      return { fill: solid, thin: solid, text: this.dark ? "#0d121b" : "#fff" };
    }
    const fill = shade(this.dark ? 34 : 78, kind === "forecast" ? 94 : 88, kind === "forecast" ? 19 : 24);
    return { fill, edge: shade(46, 60, 48), thin: shade(52, 70, 44), text: shade(55, 22, 86) };
  }
}

function hatching(context, ground, ink, thickness, path) {
  const scale = Math.ceil(devicePixelRatio);
  const tile = Object.assign(document.createElement("canvas"), { width: 8 * scale, height: 8 * scale });
  const pen = tile.getContext("2d");
  pen.scale(scale, scale);
  pen.fillStyle = ground;
  pen.fillRect(0, 0, 8, 8);
  pen.strokeStyle = ink;
  pen.lineWidth = thickness;
  pen.stroke(new Path2D(path));
  const pattern = context.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(1 / scale));
  return pattern;
}
