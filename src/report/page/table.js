// The table. It draws one page at a time, so its speed does not depend on the number of rows.

// Each name's place when numbers come first, by value, and then names as a dictionary has them.
function placesOfNames(rows, column) {
  const names = [...new Set(rows.map((row) => row[column]))];
  const numerals = names.filter(isNumeral).sort((a, b) => a - b);
  const words = names.filter((name) => !isNumeral(name)).sort(new Intl.Collator().compare);
  return new Map([...numerals, ...words].map((name, place) => [name, place]));
}

// Of the two bounds, the weaker first.
const strengthsOf = (row, figure) =>
  [row[figure.lower], row[figure.upper]].map(figure.strength).sort((a, b) => a - b || 0);

// Where a number lies, in percent, on an axis that has room for 0 and for these rows' bounds.
function axisFor(rows, figure) {
  let [low, high] = [0, 0];
  for (const row of rows) {
    for (const end of strengthsOf(row, figure).filter(Number.isFinite)) {
      [low, high] = [Math.min(low, end), Math.max(high, end)];
    }
  }
  return (number) => 100 * Math.min(1, Math.max(0, (number - low) / (high - low || 1)));
}

class RowTable {
  constructor(report, actions) {
    this.report = report;
    this.actions = actions;
    this.pageRows = isPhone() ? 10 : 100;  // on a phone, the picture lies below them
    this.sortColumn = RANK;
    this.descending = false;
    this.headers = this.makeHeaders();
    byId("rows").tHead.rows[0].append(...this.headers.values());
    byId("rows").classList.toggle("arrows", report.arrows && !report.product);
    byId("rows").classList.toggle("product", report.product);
    addEventListener("resize", () => this.fitColumns());
    byId("first").addEventListener("click", () => this.turnTo(0));
    byId("previous").addEventListener("click", () => this.turnTo(this.page - 1));
    byId("next").addEventListener("click", () => this.turnTo(this.page + 1));
    byId("last").addEventListener("click", () => this.turnTo(this.lastPage()));
  }

  show(rows) {
    this.matches = rows;
    this.sort();
  }

  // With directed pairs "B → A" would name another pair, and not this one seen from its end.
  wayOf(figure) {
    const ways = this.report.directed ? ["forward", "backward"] : ["A → B", "B → A"];
    return ways[figure.name === figure.measure ? 0 : 1].replaceAll(" ", "\u00a0");
  }

  labelOf(figure) {
    if (this.report.hasTwoWays(figure)) return `${figure.measure} ${this.wayOf(figure)}`;
    return LABELS[figure.name] ?? figure.name;
  }

  makeHeaders() {
    const { columns, figures, product, ranking } = this.report;
    const headers = new Map();
    const add = (column, name, label, className) => {
      const header = element("th", className);
      header.scope = "col";
      header.dataset.column = name;
      header.append(element("button", "", label));
      header.addEventListener("click", () => {
        const isBestHighest = column >= LOWER && !isChance(name);
        this.descending = column === this.sortColumn ? !this.descending : isBestHighest;
        this.sortColumn = column;
        this.sort();
      });
      headers.set(column, header);
    };
    add(RANK, "rank", "rank", "rank");
    add(FIRST, columns[FIRST], product ? "row" : "item A", "item");
    add(SECOND, columns[SECOND], product ? "column" : "item B", "item");
    for (const figure of figures) {
      const className = figure === ranking ? "ranking" : "figure";
      add(figure.column, figure.name, this.labelOf(figure), className);
    }
    if (this.report.hasDoubts) add(CERTAIN, "certain", "certain", "figure");
    return headers;
  }

  // The rows come in order of rank, or of strength where they are one item's partners.
  sort() {
    const column = this.sortColumn;
    const places = isItem(column) ? placesOfNames(this.matches, column) : null;
    const keyOf = (row, place) => column === RANK ? place : places?.get(row[column]) ?? row[column];
    const sign = this.descending ? -1 : 1;
    this.sorted = this.matches
      .map((row, place) => ({ row, key: keyOf(row, place) }))
      .sort((a, b) => a.key === b.key ? 0 : a.key < b.key ? -sign : sign)
      .map(({ row }) => row);
    this.headers.forEach((header) => header.removeAttribute("aria-sort"));
    this.headers.get(column).ariaSort = this.descending ? "descending" : "ascending";
    this.turnTo(0);
  }

  lastPage() {
    return Math.max(0, Math.ceil(this.sorted.length / this.pageRows) - 1);
  }

  turnTo(page) {
    this.page = page;
    const start = page * this.pageRows;
    const rows = this.sorted.slice(start, start + this.pageRows);
    // The first row stays on the axis, so that a later page does not look as strong.
    this.position = axisFor([...this.matches.slice(0, 1), ...rows], this.report.ranking);
    byId("rows").tBodies[0].replaceChildren(...rows.map((row) => this.makeRow(row)));
    this.alignBars();
    this.fitColumns();
    byId("rows").parentElement.scrollTop = 0;
    byId("shown").textContent = rows.length === 0 ? "0 of 0" :
      `${numberText(start + 1)}–${numberText(start + rows.length)} of ` +
      numberText(this.sorted.length);
    byId("pager").hidden = this.lastPage() === 0;
    byId("first").disabled = byId("previous").disabled = page === 0;
    byId("next").disabled = byId("last").disabled = page === this.lastPage();
    byId("empty").hidden = rows.length > 0;
  }

  // The bars start after the longest of the numbers in front of them.
  alignBars() {
    const amounts = [...byId("rows").querySelectorAll(".amount")];
    const lengths = amounts.map((amount) => amount.textContent.length);
    byId("rows").style.setProperty("--amount", Math.max(0, ...lengths) + "ch");
  }

  // Names wrap sooner where a figure would otherwise lie beyond the right edge.
  fitColumns() {
    const { classList, parentElement: scroller } = byId("rows");
    classList.remove("crowded");
    classList.toggle("crowded", scroller.scrollWidth > scroller.clientWidth);
  }

  makeRow(row) {
    const line = element("tr", row[CERTAIN] ? "" : "doubtful");
    line.append(element("td", "rank", numberText(row[RANK])));
    for (const side of [FIRST, SECOND]) {
      const cell = line.appendChild(element("td", "item"));
      cell.append(nameButton(row[side], () => this.actions.choose(row[side], side)));
    }
    line.append(...this.report.figures.map((figure) => this.makeFigure(row, figure)));
    if (this.report.hasDoubts) {
      const cell = line.appendChild(element("td", "figure certain", row[CERTAIN] ? "yes" : "no"));
      cell.dataset.label = "certain";
    }
    return line;
  }

  makeFigure(row, figure) {
    const cell = element("td", "figure", figure.text(row));
    // On a phone each figure has its label, and a reverse follows its measure.
    const follows = figure.name !== figure.measure && figure.measure !== this.report.ranking.name;
    cell.dataset.label = follows ? this.wayOf(figure) : this.labelOf(figure);
    cell.title = figure.isKnown(row) ? figure.plain(figure.of(row)) :
      `${figure.plain(row[figure.lower], "floor")} to ${figure.plain(row[figure.upper], "ceil")}`;
    if (figure === this.report.ranking) {
      const gauge = element("div", "gauge");
      gauge.append(element("span", "amount", cell.textContent), this.makeBar(row, figure));
      cell.className = "ranking";
      cell.replaceChildren(gauge);
    }
    if (isChance(figure.name)) cell.append(element("div", "words", chanceInWords(row, figure)));
    return cell;
  }

  // A solid bar from zero to the nearer bound, and a hatched one between the bounds.
  makeBar(row, figure) {
    const span = (className, from, to) => {
      const mark = element("span", className);
      mark.style.left = this.position(Math.min(from, to)) + "%";
      mark.style.width = Math.abs(this.position(to) - this.position(from)) + "%";
      return mark;
    };
    const [lower, upper] = strengthsOf(row, figure);
    const track = element("div", upper < 0 || this.report.negative ? "track negative" : "track");
    const end = Math.min(Math.max(0, lower), upper);
    track.append(span(end === Infinity ? "bar endless" : "bar", 0, end));
    if (!figure.isKnown(row)) track.append(span("range", lower, upper));
    return track;
  }
}
