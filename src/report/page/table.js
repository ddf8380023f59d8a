// The table. It draws one page at a time, so its speed does not depend on the number of rows.

// The columns that every report starts with.
const [RANK, FIRST, SECOND, LOWER, UPPER, CERTAIN, FIRST_ADDED] = [0, 1, 2, 3, 4, 5, 6];
const PAGE_ROWS = 100;

const isItem = (column) => column === FIRST || column === SECOND;
const heading = (name) => name.replace(/^item_(.)$/, (_, side) => "item " + side.toUpperCase())
  .replaceAll("_", " ");

// Each name's place when numbers come first, by value, and then names as a dictionary has them.
function placesOfNames(rows, column) {
  const names = [...new Set(rows.map((row) => row[column]))];
  const numerals = names.filter(isNumeral).sort((a, b) => a - b);
  const words = names.filter((name) => !isNumeral(name)).sort(new Intl.Collator().compare);
  return new Map([...numerals, ...words].map((name, place) => [name, place]));
}

class RowTable {
  constructor(report, search) {
    this.report = report;
    this.search = search;
    this.sortColumn = RANK;
    this.descending = false;
    this.headers = report.columns.map((name, column) => this.makeHeader(name, column));
    this.scaleHeader = element("th", "interval");
    byId("rows").tHead.rows[0].append(...this.withInterval(this.headers, this.scaleHeader));
    byId("first").addEventListener("click", () => this.turnTo(0));
    byId("previous").addEventListener("click", () => this.turnTo(this.page - 1));
    byId("next").addEventListener("click", () => this.turnTo(this.page + 1));
    byId("last").addEventListener("click", () => this.turnTo(this.lastPage()));
  }

  show(rows) {
    this.matches = rows;
    this.sort();
  }

  withInterval(cells, interval) {
    return [...cells.slice(0, CERTAIN), interval, ...cells.slice(CERTAIN)];
  }

  alignment(column) {
    return column === CERTAIN || (isItem(column) && !this.report.product) ? "text" : "number";
  }

  makeHeader(name, column) {
    const header = element("th", this.alignment(column));
    header.scope = "col";
    header.dataset.column = name;
    header.append(element("button", "", heading(name)));
    header.addEventListener("click", () => {
      this.descending = column === this.sortColumn ? !this.descending : column >= LOWER;
      this.sortColumn = column;
      this.sort();
    });
    return header;
  }

  sort() {
    const column = this.sortColumn;
    const places = isItem(column) ? placesOfNames(this.matches, column) : null;
    const sign = this.descending ? -1 : 1;
    this.sorted = this.matches
      .map((row) => ({ row, key: places ? places.get(row[column]) : row[column] }))
      .sort((a, b) => a.key === b.key ? 0 : a.key < b.key ? -sign : sign)
      .map(({ row }) => row);
    this.headers.forEach((header) => header.removeAttribute("aria-sort"));
    this.headers[column].setAttribute("aria-sort", this.descending ? "descending" : "ascending");
    this.turnTo(0);
  }

  lastPage() {
    return Math.max(0, Math.ceil(this.sorted.length / PAGE_ROWS) - 1);
  }

  turnTo(page) {
    this.page = page;
    const start = page * PAGE_ROWS;
    const rows = this.sorted.slice(start, start + PAGE_ROWS);
    const position = this.drawScale(rows);
    byId("rows").tBodies[0].replaceChildren(...rows.map((row) => this.makeRow(row, position)));
    byId("rows").parentElement.scrollTop = 0;
    byId("shown").textContent = rows.length === 0 ? "0 of 0" :
      `${numberText(start + 1)}–${numberText(start + rows.length)} of ` +
      numberText(this.sorted.length);
    byId("first").disabled = byId("previous").disabled = page === 0;
    byId("next").disabled = byId("last").disabled = page === this.lastPage();
    byId("empty").hidden = rows.length > 0;
  }

  // Fits the intervals' axis to these rows. Returns where a number lies on it, in percent.
  drawScale(rows) {
    const ends = rows.flatMap((row) => [row[LOWER], row[UPPER]]).filter(Number.isFinite);
    const [low, high] = [Math.min(0, ...ends), Math.max(0, ...ends)];
    const axis = element("div", "axis");
    axis.append(element("span", "", numberText(low)), element("span", "", numberText(high)));
    this.scaleHeader.replaceChildren(rows.length > 0 ? axis : "");
    return (number) => 100 * Math.min(1, Math.max(0, (number - low) / (high - low || 1)));
  }

  makeRow(row, position) {
    const line = element("tr", row[CERTAIN] ? "" : "doubtful");
    const cells = row.map((value, column) => this.makeCell(value, column));
    line.append(...this.withInterval(cells, this.makeInterval(row, position)));
    return line;
  }

  makeCell(value, column) {
    const cell = element("td", this.alignment(column));
    if (isItem(column)) {
      cell.append(nameButton(value, () => this.search(queryFor(value))));
    } else if (column === CERTAIN) {
      cell.append(element("span", "certain", value ? "yes" : "no"));
    } else {
      cell.textContent = numberText(value);
      cell.title = value;
    }
    return cell;
  }

  // A pale bar from zero to the nearer bound, and the interval itself beyond it.
  makeInterval(row, position) {
    const span = (className, from, to) => {
      const mark = element("span", className);
      mark.style.left = position(Math.min(from, to)) + "%";
      mark.style.width = Math.abs(position(to) - position(from)) + "%";
      return mark;
    };
    const [lower, upper] = [row[LOWER], row[UPPER]];
    const track = element("div", upper < 0 ? "track negative" : "track");
    track.append(span("sure", 0, Math.min(Math.max(0, lower), upper)), span("range", lower, upper));
    const cell = element("td", "interval");
    cell.title = lower === upper ? `exactly ${lower}` : `from ${lower} to ${upper}`;
    cell.append(track);
    return cell;
  }
}
