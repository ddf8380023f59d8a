// The report's rows.

// The columns that every report starts with.
const [RANK, FIRST, SECOND, LOWER, UPPER, CERTAIN, FIRST_ADDED] = [0, 1, 2, 3, 4, 5, 6];

const isItem = (column) => column === FIRST || column === SECOND;

// A p like 3.1e-412 would be parsed as 0, so such numbers are put in quotes first.
function parsedData(json) {
  if (!/e-\d{3}/.test(json)) return JSON.parse(json);
  return JSON.parse(json.replace(/"(?:[^"\\]|\\.)*"|-?[\d.]+e-\d{3,}/g,
    (token) => token.startsWith('"') ? token : `"${token}"`));
}

// The column that has this one's figure when the pair is turned round.
function mirrorOf(name) {
  if (/^(item|count)_[ab]/.test(name)) {
    return name.replace(/_[ab]/, (side) => side === "_a" ? "_b" : "_a");
  }
  return name.includes("_reverse") ? name.replace("_reverse", "") :
    name.replace(/^[a-z]+/, "$&_reverse");
}

class Report {
  constructor(data) {
    Object.assign(this, data);
    this.unlisted_upper = Number(this.unlisted_upper ?? Infinity);
    this.meanings = new Map(this.meanings);
    this.groupColumn = this.columns.indexOf("group");
    this.allRows = this.rows;  // `rows` are those of the chosen group
    this.readCells();
    this.hasDoubts = this.rows.some((row) => !row[CERTAIN]);

    const figures = this.findFigures();
    this.ranking = figures.find((figure) => figure.name === this.rank_by);
    // What tells whether to trust a row comes before the rest, which may be out of view.
    const telling = ["count", "expected", "p", "q"].flatMap((name) =>
      figures.filter((figure) => figure.name === name));
    this.figures = [...new Set([this.ranking, ...telling, ...figures])];
    this.mirror = this.columns.map((name, column) =>
      this.columns.includes(mirrorOf(name)) ? this.columns.indexOf(mirrorOf(name)) : column);
    // A measure such as confidence reads from one item to the other.
    this.arrows = this.directed || this.hasTwoWays(this.ranking);
  }

  // JSON has null for an infinite number. Conviction is never negative.
  readCells() {
    const readers = this.columns.map((name, column) => {
      if (isItem(column) || column === this.groupColumn) return String;
      if (isChance(name)) return Chance.read;
      const infinite = /upper$|^conviction/.test(name) ? Infinity : -Infinity;
      return (cell) => Number(cell ?? infinite);
    });
    for (const row of this.rows) row.forEach((cell, column) => row[column] = readers[column](cell));
  }

  hasTwoWays(figure) {
    return this.columns.includes(figure.measure + "_reverse");
  }

  chooseGroup(name) {
    this.rows = this.allRows.filter((row) => row[this.groupColumn] === name);
  }

  findFigures() {
    const place = (name) => this.columns.includes(name) ? this.columns.indexOf(name) : undefined;
    const added = this.columns.slice(FIRST_ADDED)
      .filter((name) => !/^(value|group)$|_(lower|upper)$/.test(name))
      .map((name) => new (isChance(name) ? Chance : Figure)(
        name, place(name), place(name + "_lower"), place(name + "_upper")));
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
    const strength = (row) =>
      figure.name === "value" ? Math.abs(figure.of(row)) : figure.strengthOf(row);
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
