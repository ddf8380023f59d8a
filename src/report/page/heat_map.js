// The heat map: the strongest items of the rows that are shown, against each other.

const MAP_ITEMS = 15;

// Where a value lies from -1 to 1. Sizes that span orders of magnitude get a logarithmic scale.
function shading(values) {
  const finite = values.filter(Number.isFinite);
  const sizes = finite.map(Math.abs).filter((size) => size > 0);
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  const logarithmic = most > 20 * least;
  const stretch = logarithmic ? Math.log : (size) => size;
  const span = stretch(most) - stretch(least);
  const depth = (size) => span > 0 ? Math.min(1, (stretch(size) - stretch(least)) / span) : 1;
  return {
    low: Math.min(...finite),
    high: Math.max(...finite),
    logarithmic,
    of: (value) => value === 0 ? 0 : Math.sign(value) * depth(Math.abs(value)),
  };
}

function colour(shade, negative) {
  return `rgb(var(${negative ? "--negative" : "--positive"}) / ${0.14 + 0.86 * Math.abs(shade)})`;
}

class HeatMap {
  constructor(report, actions) {
    this.report = report;
    this.actions = actions;
    this.directed = report.directed || report.per_item > 0;
    const choices = report.figures.filter((figure) => figure.name === figure.measure);
    byId("shade").append(...choices.map((figure) => new Option(figure.name)));
    byId("shade").addEventListener("change", () => this.show(this.matches));
    byId("shade-label").hidden = choices.length < 2;
  }

  show(rows) {
    this.matches = rows;
    this.figure = this.report.figureNamed(byId("shade").value);
    const [down, across] = this.chooseAxes(rows);
    const grid = this.fillGrid(down, across);
    const scale = shading(grid.flat().filter(Boolean).map((row) => this.figure.strengthOf(row)));

    const header = element("tr");
    header.append(element("td", "corner"), ...across.map((name) => this.makeLabel(name, "col")));
    const lines = down.map((first, y) => {
      const line = element("tr");
      line.append(this.makeLabel(first, "row"),
        ...across.map((second, x) => this.makeCell(first, second, grid[y][x], scale)));
      return line;
    });
    byId("map").replaceChildren(header, ...lines);
    this.drawLegend(scale);
  }

  // Takes the items of the strongest rows for as long as both of a row's items have room.
  chooseAxes(rows) {
    const down = new Set();
    const across = this.directed ? new Set() : down;
    for (const row of this.report.strongestFirst(rows, this.figure)) {
      if (down.size >= MAP_ITEMS && across.size >= MAP_ITEMS) break;
      const hasRoom = (axis, name) => axis.size < MAP_ITEMS || axis.has(name);
      if (!hasRoom(down, row[FIRST]) || !hasRoom(across, row[SECOND])) continue;
      down.add(row[FIRST]);
      across.add(row[SECOND]);
    }
    return [down, across].map((axis) =>
      this.report.product ? [...axis].sort((a, b) => a - b) : [...axis]);
  }

  fillGrid(down, across) {
    const [ys, xs] = [down, across].map((axis) => new Map(axis.map((name, at) => [name, at])));
    const grid = down.map(() => across.map(() => undefined));
    for (const row of this.report.rows) {
      const [y, x] = [ys.get(row[FIRST]), xs.get(row[SECOND])];
      if (y === undefined || x === undefined) continue;
      grid[y][x] = row;
      if (!this.directed) grid[x][y] = this.report.turned(row);
    }
    return grid;
  }

  makeLabel(name, scope) {
    const label = element("th");
    label.scope = scope;
    const side = scope === "row" ? FIRST : SECOND;
    label.append(nameButton(name, () => this.actions.choose(name, side)));
    return label;
  }

  makeCell(first, second, row, scale) {
    if (!row) {
      return element("td", first === second && !this.report.product ? "diagonal" : "");
    }
    const value = this.figure.strengthOf(row);
    const cell = element("td", "filled");
    cell.style.background = this.colour(scale, value);
    cell.title = `${visible(first)}, ${visible(second)}: ${this.figure.text(row)}`;
    cell.addEventListener("click", () => this.actions.search(queryFor(first, second)));
    return cell;
  }

  colour(scale, value) {
    return colour(scale.of(value), value < 0 || this.report.negative);
  }

  drawLegend(scale) {
    const { low, high, logarithmic } = scale;
    const { figure } = this;
    byId("legend").hidden = low > high;
    const middle = low < 0 && high > 0 ? [colour(0, true), colour(0, false)] : [];
    const stops = [this.colour(scale, low), ...middle, this.colour(scale, high)];
    byId("ramp").style.background = `linear-gradient(to right, ${stops.join(", ")})`;
    // The strength of a strength is the number again.
    byId("legend-low").textContent = low > high ? "" : figure.rounded(figure.strength(low));
    byId("legend-high").textContent = low > high ? "" : figure.rounded(figure.strength(high));
    byId("map-note").textContent =
      (logarithmic || isChance(figure.name) ? "Logarithmic scale. " : "") +
      (this.directed && !this.report.product ? "Item A is at the left, and B at the top. " : "") +
      "A grey cell is not in this report.";
  }
}
