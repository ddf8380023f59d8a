// The network: the strongest of the rows that are shown, as lines between their items.

const MOST_PARTNERS = 10;  // more lines than this do not fit around one label
const CLUSTER_GAP = 16;  // as in the style sheet

// The connected parts, in the order of their strongest lines.
function clustersOf(lines) {
  const clusters = [];
  for (let rest = lines; rest.length > 0;) {
    const labels = new Set([rest[0].a]);
    for (const label of labels) {
      for (const { a, b } of rest) if (a === label || b === label) labels.add(a).add(b);
    }
    clusters.push({ labels: [...labels], lines: rest.filter(({ a }) => labels.has(a)) });
    rest = rest.filter(({ a }) => !labels.has(a));
  }
  return clusters;
}

// Clusters wrap as words do. This order lets a later one fill the room that a shelf has left.
function shelved(clusters, width) {
  const shelves = [];
  for (const cluster of clusters) {
    let shelf = shelves.find(({ room }) => room >= cluster.size.width);
    if (!shelf) shelves.push(shelf = { room: width, clusters: [] });
    shelf.clusters.push(cluster);
    shelf.room -= cluster.size.width + CLUSTER_GAP;
  }
  return shelves.flatMap((shelf) => shelf.clusters);
}

// The outline of a broken line along the x axis.
function dashes(length, half) {
  const [dash, step] = [6, 10];
  return Array.from({ length: Math.floor(length / step) },
    (_, at) => `M${at * step} ${-half}h${dash}v${2 * half}h${-dash}z`).join("");
}

class Network {
  constructor(report, actions) {
    this.report = report;
    this.actions = actions;
    this.box = byId("network");
    byId("network-size").value = isPhone() ? 10 : 20;
    byId("network-size").addEventListener("change", () => this.show(this.rows, this.chosen));
    addEventListener("resize", () => {
      const width = this.box.clientWidth;
      if (width > 0 && width !== this.width) this.show(this.rows, this.chosen);
    });
  }

  show(rows, chosen) {
    Object.assign(this, { rows, chosen, width: this.box.clientWidth });
    const { labels, lines, isThinned } = this.chooseLines(rows);
    this.box.replaceChildren(...labels.map((label) => label.button));
    for (const label of labels) {
      const { width, height } = label.button.getBoundingClientRect();
      Object.assign(label, { rx: width / 2, ry: height / 2 });
    }
    const values = lines.map(({ row }) => this.report.ranking.strengthOf(row));
    this.largest = Math.max(0, ...values.filter(Number.isFinite).map(Math.abs));
    const clusters = clustersOf(lines);
    const spread = clusters.length === 1 ? 1.4 : 1;
    for (const cluster of clusters) {
      cluster.size = layOut(cluster.labels, cluster.lines, this.width, spread);
    }
    this.box.replaceChildren(...shelved(clusters, this.width).map((one) => this.drawCluster(one)));
    this.explain(values, isThinned);
  }

  explain(values, isThinned) {
    const arrow = this.report.directed ? " An arrow points to the item that comes later." :
      this.report.arrows ? " An arrow points from item A to item B." : "";
    const red = this.report.negative ? " A broken line joins two items that avoid each other." :
      values.some((value) => value < 0) ? " A red one is negative." : "";
    const { name } = this.report.ranking;
    const thickness = isChance(name) ? `The thicker a line, the smaller its ${name}.` :
      `A line's thickness shows its ${name}.`;
    const limit = isThinned ? ` Only an item's ${MOST_PARTNERS} strongest pairs are drawn.` : "";
    byId("network-note").textContent = thickness + red + arrow + limit;
  }

  chooseLines(rows) {
    const labels = new Map();
    const labelOf = (name) => labels.get(name) ?? labels.set(name, this.makeLabel(name)).get(name);
    const lines = [];
    let isThinned = false;
    for (const row of this.report.strongestFirst(rows)) {
      if (lines.length >= byId("network-size").value) break;
      if ([FIRST, SECOND].some((side) => labels.get(row[side])?.partners >= MOST_PARTNERS)) {
        isThinned = true;
        continue;
      }
      const [a, b] = [labelOf(row[FIRST]), labelOf(row[SECOND])];
      const back = lines.find((line) => line.a === b && line.b === a);
      // With --per-item, two items may each list the other.
      if (back && !this.report.arrows) continue;
      if (back) back.isTwoWay = true;
      lines.push({ a, b, row, isTwoWay: Boolean(back) });
      if (!back) [a, b].forEach((label) => label.partners++);
    }
    return { labels: [...labels.values()], lines, isThinned };
  }

  makeLabel(name) {
    const button = nameButton(name, () => this.actions.choose(name));
    button.classList.toggle("chosen", name === this.chosen?.name);
    return { button, partners: 0 };
  }

  drawCluster({ labels, lines, size }) {
    const drawing = shape("svg", { ...size, "aria-hidden": true });
    const marks = lines.map((line) => drawing.appendChild(this.drawLine(line)));
    for (const label of labels) {
      const { button } = label;
      button.style.left = `${label.x - label.rx}px`;
      button.style.top = `${label.y - label.ry}px`;
      const light = (isOn) => lines.forEach(({ a, b }, at) =>
        marks[at].classList.toggle("faint", isOn && a !== label && b !== label));
      button.onpointerenter = button.onfocus = () => light(true);
      button.onpointerleave = button.onblur = () => light(false);
    }
    const cluster = element("div", "cluster");
    cluster.append(drawing, ...labels.map((label) => label.button));
    return cluster;
  }

  // Drawn along the x axis from the centre of `a`, and then turned towards `b`.
  drawLine({ a, b, row, isTwoWay }) {
    const { ranking, arrows } = this.report;
    const value = ranking.strengthOf(row);
    const half = 0.6 + 2 * Math.min(1, Math.abs(value) / this.largest || 0);
    const length = Math.hypot(b.x - a.x, b.y - a.y);
    const tip = arrows ? length * (1 - shareWithin(b, a, 2)) : length;
    const [neck, barb] = arrows ? [tip - 7 - 2 * half, 3 + 1.4 * half] : [tip, half];
    const side = [[0, half], [neck, half], [neck, barb]];
    // The two arrows of a pair lie side by side, each with only its outer barb.
    const outline = [...side, [tip, isTwoWay ? -half : 0],
      ...isTwoWay ? [[0, -half]] : side.map(([x, y]) => [x, -y]).reverse()];
    const aside = isTwoWay ? half + 1 : 0;
    const degrees = Math.atan2(b.y - a.y, b.x - a.x) * 180 / Math.PI;
    const mark = shape("path", {
      class: value < 0 || this.report.negative ? "line negative" : "line",
      d: this.report.negative ? dashes(length, half) : `M${outline.join(" ")}z`,
      transform: `translate(${a.x} ${a.y}) rotate(${degrees}) translate(0 ${aside})`,
    });
    const names = [row[FIRST], row[SECOND]].map(visible).join(arrows ? " → " : ", ");
    mark.append(shape("title", {}, `${names}: ${ranking.text(row)}`));
    return mark;
  }
}
