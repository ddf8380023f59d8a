// Takes things out of the page: the rows that are shown as CSV, and the network as SVG.

function download(name, type, text) {
  const link = element("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// As in the command's CSV, an apostrophe keeps a spreadsheet from running a name as a formula.
function csvName(name) {
  const isNumber = /^[+-](\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(name);
  const isFormula = /^(\t|\s*[=@+-])/.test(name) && !isNumber;
  const cell = (isFormula ? "'" : "") + name.replace(/[^\t\n]+/g, visible);
  return isFormula || /[",;\t\n]|^ | $/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

// Each is a name, and what a row has under it. A fraction gets six digits, and a bound all.
function csvColumns(rows, report) {
  const named = (column) => [report.columns[column], (row) => csvName(row[column])];
  const figures = report.figures.flatMap((figure) => {
    if (!rows.every((row) => figure.isKnown(row))) {
      return [[figure.name + "_lower", (row) => figure.plain(row[figure.lower], "floor")],
        [figure.name + "_upper", (row) => figure.plain(row[figure.upper], "ceil")]];
    }
    const short = (number) => Math.abs(number) >= 1e6 || isChance(figure.name) ? number :
      Number(number.toPrecision(6));
    return [[figure.name, (row) => figure.plain(short(figure.of(row)))]];
  });
  return [...report.groups ? [named(report.groupColumn)] : [], ["rank", (row) => row[RANK]],
    named(FIRST), named(SECOND), ...figures,
    ...report.hasDoubts ? [["certain", (row) => row[CERTAIN] ? "yes" : "no"]] : []];
}

function saveRows(rows, report) {
  const columns = csvColumns(rows, report);
  const lines = [columns.map(([name]) => name),
    ...rows.map((row) => columns.map(([, cellOf]) => cellOf(row)))];
  // Excel takes a file for UTF-8 only if it starts with this mark.
  download(subjectOf(report) + ".csv", "text/csv", "\ufeff" + lines.join("\n") + "\n");
}

// The lines that the browser has broken an element's text into, each with its box.
function linesOf(node) {
  const range = new Range();
  const select = (start, end) => {
    range.setStart(node.firstChild, start);
    range.setEnd(node.firstChild, end);
    return range.getBoundingClientRect();
  };
  const lines = [];
  let at = 0;
  for (const character of node.textContent) {
    const box = select(at, at + character.length);
    if (!(box.top + box.height / 2 < lines.at(-1)?.bottom)) {
      lines.push({ start: at, bottom: box.bottom });
    }
    lines.at(-1).end = at += character.length;
  }
  return lines.map(({ start, end }) =>
    ({ text: node.textContent.slice(start, end), box: select(start, end) }));
}

// Older programs that read SVG know no colours with an opacity in them.
function paint(attribute, colour) {
  const [red, green, blue, opacity = 1] = colour.match(/[\d.]+/g);
  return { [attribute]: `rgb(${red},${green},${blue})`, [attribute + "-opacity"]: opacity };
}

// Copies the network as it stands on the screen, into a picture that needs no style sheet.
function saveNetwork(report) {
  const margin = 16;
  const frame = byId("network").getBoundingClientRect();
  const size = { width: frame.width + 2 * margin, height: frame.height + 2 * margin };
  const place = (box) => ({ x: box.x - frame.x + margin, y: box.y - frame.y + margin });
  const picture = shape("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}`,
    "font-family": getComputedStyle(document.body).fontFamily, "text-anchor": "middle" });
  const ground = paint("fill", getComputedStyle(byId("picture-panel")).backgroundColor);
  picture.append(shape("title", {}, report.title),
    shape("desc", {}, byId("network-note").textContent), shape("rect", { ...size, ...ground }));

  for (const line of byId("network").querySelectorAll(".line")) {
    const { x, y } = place(line.ownerSVGElement.getBoundingClientRect());
    const copy = shape("path", { d: line.getAttribute("d"),
      transform: `translate(${x} ${y}) ${line.getAttribute("transform")}`,
      ...paint("fill", getComputedStyle(line).fill) });
    picture.appendChild(copy).append(shape("title", {}, line.textContent));
  }
  for (const label of byId("network").querySelectorAll(".name")) {
    const [box, style] = [label.getBoundingClientRect(), getComputedStyle(label)];
    picture.append(shape("rect", { ...place(box), width: box.width, height: box.height, rx: 8,
      ...paint("fill", style.backgroundColor), ...paint("stroke", style.borderTopColor) }));
    const name = shape("text", { "font-size": style.fontSize, ...paint("fill", style.color) });
    for (const line of linesOf(label)) {
      const baseline = place(line.box).y + 0.8 * line.box.height;
      name.append(shape("tspan", { x: place(box).x + box.width / 2, y: baseline }, line.text));
    }
    picture.append(name);
  }
  download("network.svg", "image/svg+xml", new XMLSerializer().serializeToString(picture));
}
