// Places the labels of a connected network by simulated annealing. Labels never overlap and never
// leave the given width. The search then looks for short lines that keep clear of other labels and
// of each other. Its random numbers are seeded, so the same network always looks the same.

const LABEL_GAP = 10;  // all lengths are in pixels
const LINE_LENGTH = 38;  // enough to show a line's thickness and its arrow
const [SWEEPS, MOVES_A_SWEEP] = [80, 14];
// What each flaw costs, where a line that is 10 pixels too long costs 1.
const [LINE_UNDER_LABEL, LINES_CROSS, PIXEL_TOO_SHORT] = [500, 30, 2.5];
const [FIRST_HEAT, LAST_HEAT] = [200, 0.15];

function seededRandom() {
  let state = 1;
  return () => (state = state * 48271 % 2147483647) / 2147483647;
}

// A label is {x, y, rx, ry}: its centre, and half of its width and height.
const overlap = (a, b) => Math.abs(a.x - b.x) < a.rx + b.rx + LABEL_GAP &&
  Math.abs(a.y - b.y) < a.ry + b.ry + LABEL_GAP;

// The share of the way from the centre of `from` to that of `to` that lies within `from`.
const shareWithin = (from, to, margin = 0) => Math.min(
  (from.rx + margin) / Math.abs(to.x - from.x), (from.ry + margin) / Math.abs(to.y - from.y));

// Its sign tells on which side of the line from a to b the point lies.
const sideOf = (a, b, point) => (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);

function passesUnder({ a, b }, label) {
  if (label === a || label === b) return false;
  const [rx, ry] = [label.rx + LABEL_GAP / 2, label.ry + LABEL_GAP / 2];
  const [dx, dy] = [Math.abs(b.x - a.x), Math.abs(b.y - a.y)];
  return Math.abs(a.x + b.x - 2 * label.x) < dx + 2 * rx &&
    Math.abs(a.y + b.y - 2 * label.y) < dy + 2 * ry &&
    Math.abs(sideOf(a, b, label)) < dy * rx + dx * ry;
}

const cross = (one, other) =>
  sideOf(one.a, one.b, other.a) * sideOf(one.a, one.b, other.b) < 0 &&
  sideOf(other.a, other.b, one.a) * sideOf(other.a, other.b, one.b) < 0;

function costOfLength({ a, b }) {
  const distance = Math.sqrt((b.x - a.x) ** 2 + (b.y - a.y) ** 2);
  const excess = distance * (1 - shareWithin(a, b) - shareWithin(b, a)) - LINE_LENGTH;
  return excess < 0 ? -excess * PIXEL_TOO_SHORT : excess / 10 + (excess / 50) ** 2;
}

// The part of the whole cost that depends on where this label is. It gives up above `limit`.
function costOfPlace(label, { labels, lines, width }, limit = Infinity) {
  if (label.x < label.rx || label.x > width - label.rx) return Infinity;
  for (const other of labels) if (other !== label && overlap(label, other)) return Infinity;
  let cost = Math.abs(label.y) / 25;  // keeps the picture low
  for (const line of lines) {
    if (cost > limit) break;
    if (line.a !== label && line.b !== label) {
      if (passesUnder(line, label)) cost += LINE_UNDER_LABEL;
      continue;
    }
    cost += costOfLength(line);
    for (const other of labels) if (passesUnder(line, other)) cost += LINE_UNDER_LABEL;
    for (const other of lines) if (cross(line, other)) cost += LINES_CROSS;
  }
  return cost;
}

// Each move is a step from where the label is, or a jump to somewhere near a partner.
function tryMoves(label, network, heat, random) {
  const partners = network.lines.flatMap(({ a, b }) => a === label ? [b] : b === label ? [a] : []);
  let cost = costOfPlace(label, network);
  for (let move = 0; move < MOVES_A_SWEEP; move++) {
    const { x, y } = label;
    const jumps = random() < 0.4;
    const start = jumps ? partners[Math.floor(random() * partners.length)] : label;
    const reach = jumps ? network.width : 4 + 120 * random() ** 2;
    label.x = start.x + reach * (random() - random());
    label.y = start.y + reach * (random() - random());
    const limit = cost - heat * Math.log(random());
    const newCost = costOfPlace(label, network, limit);
    if (newCost < limit) cost = newCost;
    else Object.assign(label, { x, y });
  }
}

function stack(labels, width) {
  let y = -labels.reduce((sum, label) => sum + label.ry + LABEL_GAP, 0);
  for (const label of labels) {
    Object.assign(label, { x: width / 2, y: y + label.ry });
    y += 2 * (label.ry + LABEL_GAP);
  }
}

function moveApart(labels, width, spread) {
  let across = spread;
  for (const a of labels) {
    for (const b of labels) {
      if (b.x > a.x) across = Math.min(across, (width - a.rx - b.rx) / (b.x - a.x));
    }
  }
  labels.forEach((label) => Object.assign(label, { x: label.x * across, y: label.y * spread }));
}

// Sets x and y of each label, from the top left corner of the picture. Returns the picture's size.
// The labels are then moved apart by the factor `spread`, as far as the width allows.
function layOut(labels, lines, width, spread) {
  const random = seededRandom();
  stack(labels, width);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const heat = FIRST_HEAT * (LAST_HEAT / FIRST_HEAT) ** (sweep / SWEEPS);
    for (const label of labels) tryMoves(label, { labels, lines, width }, heat, random);
  }
  if (labels.length === 2) straighten(labels);
  moveApart(labels, width, spread);

  const left = Math.min(...labels.map((label) => label.x - label.rx));
  const top = Math.min(...labels.map((label) => label.y - label.ry));
  labels.forEach((label) => Object.assign(label, { x: label.x - left, y: label.y - top }));
  return {
    width: Math.max(...labels.map((label) => label.x + label.rx)),
    height: Math.max(...labels.map((label) => label.y + label.ry)),
  };
}

// A pair on its own has one label above the other, so that several pairs fit side by side.
function straighten([a, b]) {
  Object.assign(a, { x: 0, y: 0 });
  Object.assign(b, { x: 0, y: a.ry + 0.7 * LINE_LENGTH + b.ry });
}
