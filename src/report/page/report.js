// The report's rows, and the figures in them.

// The columns that every report starts with.
const [RANK, FIRST, SECOND, LOWER, UPPER, CERTAIN, FIRST_ADDED] = [0, 1, 2, 3, 4, 5, 6];

const isItem = (column) => column === FIRST || column === SECOND;

// A count, a value or a measure. It joins up to three columns: itself and its two bounds.
class Figure {
  constructor(name, column, lower = column, upper = column) {
    Object.assign(this, { name, column, lower, upper });
    this.measure = name.replace(/_reverse$/, "");
    this.style = ["count", "value", "estimate"].includes(name) ? {} :
      { digits: 3, padded: true, percent: ["support", "confidence"].includes(this.measure) };
  }

  of(row) {
    return row[this.column];
  }

  // The bounds of a root or a logarithm differ in their last digits even where it is known.
  isKnown(row) {
    const [lower, upper] = [row[this.lower], row[this.upper]];
    return lower === upper || (this.name !== "count" &&
      upper - lower < 1e-12 * Math.min(Math.abs(lower), Math.abs(upper)));
  }

  text(row) {
    if (this.isKnown(row)) return numberText(this.of(row), this.style);
    return `${numberText(row[this.lower], this.style, "floor")} to ` +
      numberText(row[this.upper], this.style, "ceil");
  }
}

class Report {
  constructor(data) {
    Object.assign(this, data);
    this.unlisted_upper ??= Infinity;
    this.readCells();
    this.hasDoubts = this.rows.some((row) => !row[CERTAIN]);

    const figures = this.findFigures();
    this.ranking = figures.find((figure) => figure.name === this.rank_by) ?? figures[0];
    this.figures = [...new Set([this.ranking, ...figures])];
    this.mirror = this.columns.map((name, column) => {
      if (isItem(column)) return FIRST + SECOND - column;
      const other = name.includes("_reverse") ? name.replace("_reverse", "") :
        name.replace(/^[a-z]+/, "$&_reverse");
      return this.columns.includes(other) ? this.columns.indexOf(other) : column;
    });

    // A measure such as confidence reads from one item to the other. A pair without a direction
    // of its own was ranked by the better of the two, and is shown that way round.
    const reverse = this.mirror[this.ranking.column];
    this.arrows = this.directed || reverse !== this.ranking.column;
    if (this.arrows && !this.directed && this.per_item === 0) {
      this.rows = this.rows.map((row) =>
        row[reverse] > this.ranking.of(row) ? this.turned(row) : row);
    }
  }

  // JSON has null for an infinite number. Conviction is never negative.
  readCells() {
    const infinite = this.columns.map((name) =>
      /upper$|^conviction/.test(name) ? Infinity : -Infinity);
    for (const row of this.rows) {
      row.forEach((value, column) => {
        row[column] = isItem(column) ? String(value) : value ?? infinite[column];
      });
    }
  }

  findFigures() {
    const place = (name) => this.columns.includes(name) ? this.columns.indexOf(name) : undefined;
    const added = this.columns.slice(FIRST_ADDED)
      .filter((name) => name !== "value" && !/_(lower|upper)$/.test(name))
      .map((name) => new Figure(name, place(name), place(name + "_lower"), place(name + "_upper")));
    if (!this.weighted) return [new Figure("count", LOWER, LOWER, UPPER), ...added];
    // The bounds of an exact value differ by rounding error alone.
    const value = new Figure("value", place("value"), ...this.exact ? [] : [LOWER, UPPER]);
    value.style = { real: !this.rows.every((row) => Number.isInteger(value.of(row))) };
    return [value, ...added];
  }

  figureNamed(name) {
    return this.figures.find((figure) => figure.name === name);
  }

  // The same pair, from its second item to its first.
  turned(row) {
    return this.mirror.map((column) => row[column]);
  }

  strongestFirst(rows, figure = this.ranking) {
    const strength = (row) => figure.name === "value" ? Math.abs(figure.of(row)) : figure.of(row);
    return [...rows].sort((a, b) => strength(b) - strength(a) || 0);
  }

  // The rows of an item, with that item first unless they have a direction. A product's row and
  // its column of the same number are different things, so `side` tells them apart.
  partnersOf({ name, side }) {
    const on = (column) => this.rows.filter((row) => row[column] === name);
    if (this.product) return on(side);
    const own = on(FIRST);
    if (this.per_item > 0 && own.length > 0) return own;
    const others = this.directed ? on(SECOND) : on(SECOND).map((row) => this.turned(row));
    return this.strongestFirst([...own, ...others].sort((a, b) => a[RANK] - b[RANK]));
  }
}
