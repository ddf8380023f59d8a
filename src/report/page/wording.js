// What the page says about a report, in words for a reader who has not seen crop's manual.

const MEANINGS = {
  support: "the share of all baskets that have the pair",
  confidence: "of the baskets with the one item, the share that also have the other",
  lift: "how many times as often the pair occurs as it would by chance; 1 means no link",
  jaccard: "of the baskets with either item, the share that have both",
  cosine: "how alike the two items are, up to 1 for items that always go together",
  leverage: "the pair's share of all baskets, less the share that chance would give it",
  pmi: "the base-2 logarithm of lift; 0 means no link",
  dice: "the pair's count over the mean count of its two items, from 0 to 1",
  npmi: "pmi on a scale from -1 (never together) through 0 (no link) to 1 (always together)",
  llr: "how strong the evidence of a link is; negative where the items avoid each other",
  conviction: "how strongly the one item implies the other; 1 means no link, and ∞ without fail",
  estimate: "the Count-Sketch estimate, which may lie outside the bounds",
  certain: "yes if the row surely belongs in this list; no if another might deserve its place",
};

// Under a window, measures are taken over the counted pairs and not over the baskets.
const MEANINGS_IN_A_WINDOW = {
  support: "the pair's share of all that was counted",
  confidence: "of the counted pairs with the one item, the share that have the other",
  jaccard: "of the counted pairs with either item, the share that have both",
  leverage: "the pair's share of all that was counted, less the share that chance would give it",
};

function meaningOf(measure, report) {
  if (measure === "value") {
    return report.product ? "the entry of the product" :
      "the two items' values multiplied, and summed over the baskets";
  }
  if (measure === "confidence" && report.directed) {
    return "forward, how often A goes on to B; backward, how often B came from A";
  }
  if (measure === "lift" && report.directed && !report.window) {
    return "the pair's count over the baskets that chance would give both items, in either order";
  }
  if (report.window && measure in MEANINGS_IN_A_WINDOW) return MEANINGS_IN_A_WINDOW[measure];
  if (measure !== "count") return MEANINGS[measure];
  if (!report.window) {
    return report.directed ? "the baskets in which the first item comes before the second" :
      "the baskets that have both items";
  }
  if (report.window === 1) {
    return report.directed ? "the times that the second item comes right after the first" :
      "the times that the two items are next to each other";
  }
  const places = `at most ${numberText(report.window)} places`;
  return report.directed ? `the times that the second item comes ${places} after the first` :
    `the times that the two items are ${places} apart`;
}

const subjectOf = (report) => report.product ? "entries" : "pairs";
const listed = (number, report) =>
  counted(number, report.product ? "entry" : "pair", subjectOf(report));

function titleOf(report) {
  if (report.product) {
    return report.per_item > 0 ? "Heaviest entries of each row" : "Heaviest entries of the product";
  }
  const subject = report.per_item > 0 ? "Best partners of each item" : "Top pairs";
  return `${subject} by ${report.ranking.name}`;
}

function verdictOf(report) {
  const amount = report.weighted ? "value" : "count";
  const certain = report.rows.filter((row) => row[CERTAIN]).length;
  const sentences = report.exact ? [] : [
    "A figure that is not known exactly is shown as a range.",
    `Rows that surely belong here: ${numberText(certain)} of ${numberText(report.rows.length)}.`];
  if (report.more_tie) sentences.push(`More ${subjectOf(report)} tie with the last one.`);
  // The bound on the counts that are left out says nothing of their measures.
  if (!report.exact && report.ranking.name === amount) {
    const most = numberText(report.unlisted_upper, {}, "ceil");
    sentences.push(`Unlisted ${subjectOf(report)} have a ${amount} of at most ${most}` +
      (report.weighted ? " in size." : "."));
  }
  if (!report.complete) sentences.unshift("This covers only what had been read at the time.");
  const word = !report.complete ? "Incomplete" : report.exact ? "Exact" : "Bounded";
  return [word, sentences.join(" ")];
}

function factsOf(report) {
  const read = report.product ?
    `a ${report.shape.map((size) => numberText(size)).join(" × ")} product` :
    counted(report.baskets, "basket");
  return `${listed(report.rows.length, report)} from ${read}`;
}

// One row as a sentence, which shows how to read the others. Returns its nodes.
function readingOf(row, report) {
  if (report.weighted) return [];
  const [a, b] = [FIRST, SECOND].map((side) => element("bdi", "", visible(row[side])));
  const [count, lift, confidence] =
    ["count", "lift", "confidence"].map((name) => report.figureNamed(name));
  const unit = (report.window ? "time" : "basket") + (row[UPPER] === 1 ? "" : "s");
  const often = `${count.text(row)} ${unit}`;
  const sentence = report.directed ? [a, " is followed by ", b] :
    [a, " and ", b, report.window ? " are near each other" : " are together"];
  sentence.push(report.window ? ` ${often}` : ` in ${often}`);
  // Chance puts two items of a basket in either order, which the lift of one order leaves out.
  const tellsLift = lift && (report.window || !report.directed);
  sentence.push(tellsLift ? `, ${lift.text(row)} times as often as by chance.` : ".");
  if (confidence && !report.window) {
    sentence.push(` That is ${confidence.text(row)} of the baskets with `, a.cloneNode(true), ".");
  }
  return sentence;
}
