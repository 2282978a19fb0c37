// The chart's colours and patterns, from the style sheet's theme.

const HUES = [214, 158, 40, 268, 188, 96, 296, 238];
const COLOURS = ["ink", "faint", "rule", "strong-rule", "surface", "band", "accent", "accent-wash", "warn-wash", "resource", "resource-wash", "alarm", "alarm-wash", "order", "moved"];

const familyHues = new Map();

/**
 * Jobs of one family share a hue. Families take theirs in turn, so that a few of them never look alike.
 * In a crowded chart, a hue for each job would only be noise.
 */
export function hueOf(job, family, crowded) {
  if (family) {
    if (!familyHues.has(family)) familyHues.set(family, HUES[familyHues.size % HUES.length]);
    return familyHues.get(family);
  }
  if (crowded) return HUES[0];
  let hash = 0;
  for (const character of job) hash = (hash * 31 + character.codePointAt(0)) % 100003;
  return HUES[hash % HUES.length];
}

/** Give families their hues in the order of their names, so that each has the same one whatever is in view. */
export function assignHues(jobs) {
  const families = new Set(Array.from(jobs.values(), (job) => job.family).filter(Boolean));
  for (const family of [...families].sort()) hueOf(null, family);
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
    this.held = hatching(context, this.warnWash, this.moved, 1, "M-2 6L2 10M0 0L8 8M6 -2L10 2");
    this.inUse = { fill: this.resourceWash, text: this.ink };
    this.inFullUse = { fill: this.resource, text: this.surface };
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
    if (kind === "ready") return { fill: this.surface, edge: this.accent, thickness: 2, thin: this.accent, text: this.accent };
    if (kind === "running") return { fill: this.accent, thin: this.accent, text: this.surface };
    const fill = shade(this.dark ? 28 : 72, kind === "forecast" ? 92 : 88, kind === "forecast" ? 20 : 24);
    return { fill, edge: shade(this.dark ? 32 : 42, 60, 44), thin: shade(this.dark ? 36 : 62, 78, 38), text: shade(55, 22, 86) };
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
