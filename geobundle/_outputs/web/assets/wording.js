// The page's phrases and numbers, as Wording in design/phrases.py writes them.

const THOUSANDS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0, roundingMode: "halfEven" });
const POWERS = { trillion: 1e12, billion: 1e9, million: 1e6, thousand: 1e3 };

class Wording {
  /** @param {Record<string, string>} phrases */
  constructor(phrases) {
    this.phrases = phrases;
  }

  /** @param {string} key @param {Record<string, string | number>} fields */
  say(key, fields = {}) {
    return this.phrases[key].replace(/\{(\w+)\}/g, (_, name) =>
      typeof fields[name] === "string" ? fields[name] : this.inFull(fields[name]));
  }

  // For a label on the map: "12,345", but "12.3 million".
  /** @param {number} value @returns {string} */
  number(value) {
    const rounded = Number(value.toPrecision(3)), size = Math.abs(rounded);
    const [key, power] = Object.entries(POWERS).find(([key, power]) => this.phrases[key] && power <= size && size < 1e15) ?? [];
    return key ? this.say(key, { number: rounded / power }) : this.inFull(value);
  }

  /** @param {number} value */
  inFull(value) {
    const size = Math.abs(value), short = Number(value.toPrecision(4));
    const isPlain = !size || (size >= 1e-4 && size < 1e15);
    const text = !isPlain ? short.toExponential().replace(/(?<=e.)\d$/, "0$&") : size >= 1000 ? THOUSANDS.format(value) : `${short}`;
    return text.replace(/[,.]/g, (mark) => this.phrases[mark === "," ? "thousands_separator" : "decimal_mark"]);
  }

  /** @param {number} count @param {"flow" | "route"} thing */
  counted(count, thing) {
    return this.say(count === 1 ? `one_${thing}` : `${thing}_count`, { count });
  }
}
