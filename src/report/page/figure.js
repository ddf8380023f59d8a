// The figures in a row: how each is compared, drawn and written.

// A count, a value or a measure. It joins up to three columns: itself and its two bounds.
class Figure {
  constructor(name, column, lower = column, upper = column) {
    Object.assign(this, { name, column, lower, upper });
    this.measure = name.replace(/_reverse$/, "");
    this.style = /^(count|value|estimate)/.test(name) ? {} :
      { digits: 3, padded: true, percent: ["support", "confidence"].includes(this.measure) };
  }

  of(row) {
    return row[this.column];
  }

  // What a bar, a line or a shade shows of a number.
  strength(number) {
    return number;
  }

  strengthOf(row) {
    return this.strength(this.of(row));
  }

  // The bounds of a root or a logarithm differ in their last digits even where it is known.
  isKnown(row) {
    const [lower, upper] = [row[this.lower], row[this.upper]];
    return lower === upper || (!this.name.startsWith("count") &&
      upper - lower < 1e-12 * Math.min(Math.abs(lower), Math.abs(upper)));
  }

  rounded(number, roundingMode) {
    return numberText(number, this.style, roundingMode);
  }

  // With no separators or signs that a program would stumble over.
  plain(number) {
    return Number.isFinite(number) ? String(number) : number > 0 ? "inf" : "-inf";
  }

  text(row) {
    if (this.isKnown(row)) return this.rounded(this.of(row));
    return `${this.rounded(row[this.lower], "floor")} to ${this.rounded(row[this.upper], "ceil")}`;
  }
}

const isChance = (name) => /^[pq](_|$)/.test(name);

// A p or a q. It may be far too small for a number, so its cells hold its base-10 logarithm.
class Chance extends Figure {
  static read(cell) {
    const [digits, exponent = 0] = String(cell).split("e");
    return Math.log10(digits) + Number(exponent);
  }

  strength(logarithm) {
    return -logarithm;
  }

  rounded(logarithm, roundingMode, digits = 2) {
    if (logarithm === -Infinity) return "0";
    if (logarithm >= -4) return numberText(10 ** logarithm, { digits }, roundingMode);
    const exponent = Math.floor(logarithm);
    const lead = numberText(10 ** (logarithm - exponent), { digits, padded: true }, roundingMode);
    return Number(lead) < 10 ? `${lead}e${exponent}` :
      `${(1).toFixed(digits - 1)}e${exponent + 1}`;
  }

  plain(logarithm, roundingMode) {
    return this.rounded(logarithm, roundingMode, 6);
  }
}
