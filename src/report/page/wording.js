// What the page says about a report, in words for a reader who has not seen crop's manual.

const LABELS = { count_a: "count of\u00a0A", count_b: "count of\u00a0B" };

const subjectOf = (report) => report.product ? "entries" : "pairs";
const listed = (number, report) =>
  counted(number, report.product ? "entry" : "pair", subjectOf(report));

function verdictOf(report) {
  const amount = report.weighted ? "value" : "count";
  const certain = report.allRows.filter((row) => row[CERTAIN]).length;
  const sentences = report.exact ? [] : [
    "A figure that is not known exactly is shown as a range.",
    `Rows that surely belong here: ${numberText(certain)} of ${numberText(report.allRows.length)}.`];
  if (report.more_tie) sentences.push(`More ${subjectOf(report)} tie with the last one.`);
  const claimsLinks = !report.weighted && !["count", "support"].includes(report.rank_by);
  if (claimsLinks && !report.figureNamed("p")) {
    sentences.push("The pairs have not been tested against chance.");
  }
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
  const facts = [`${listed(report.allRows.length, report)} from ${read}` +
    (report.groups ? ` in ${counted(report.groups.length, "group")}` : "")];
  if (report.tests) facts.push(`${counted(report.tests, "pair")} tested`);
  if (report.skipped) facts.push(`${counted(report.skipped, "unreadable row")} skipped`);
  if (report.time) facts.push(`as of ${report.time}`);
  return facts.join(" · ");
}

// "1 in 2,400", from the logarithm of a p.
function oddsOf(logarithm) {
  if (logarithm < -12) return "under 1 in a trillion";
  if (logarithm > -1) return `${Math.round(10 ** (logarithm + 1))} in 10`;
  const words = logarithm < -6 ? { notation: "compact", compactDisplay: "long" } : {};
  return "1 in " + formatted(10 ** -logarithm, { ...words, maximumSignificantDigits: 2 });
}

// Only q gets a verdict, as a p alone does not know how many pairs were tried. Of a range, the
// words tell the end that claims least.
function chanceInWords(row, figure) {
  const logarithm = row[figure.upper];
  if (figure.name === "p") {
    return (figure.isKnown(row) || logarithm < -12 ? "" : "up to ") + oddsOf(logarithm);
  }
  return logarithm <= -3 ? "clearly not chance" :
    logarithm <= Math.log10(0.05) ? "probably not chance" : "could be chance";
}

function chanceOf(row, report) {
  const [p, q] = ["p", "q"].map((name) => report.figureNamed(name));
  if (!p) return "";
  const odds = ` The odds of so ${report.negative ? "few" : "many"} by chance alone are ` +
    `${chanceInWords(row, p)}.`;
  if (!q) return odds + " That does not allow for the number of pairs tried.";
  const verdict = chanceInWords(row, q).replace(/^(?!could)/, "is ");
  return `${odds} Allowing for all the pairs that were tested, this ${verdict}.`;
}

// One row as a sentence, which shows how to read the others. Returns its nodes.
function readingOf(row, report) {
  if (report.weighted) return [];
  const [a, b] = [FIRST, SECOND].map((side) => element("bdi", "", visible(row[side])));
  const [count, lift, confidence, expected] =
    ["count", "lift", "confidence", "expected"].map((name) => report.figureNamed(name));
  const unit = (report.window ? "time" : "basket") + (row[UPPER] === 1 ? "" : "s");
  const often = `${count.text(row)} ${unit}`;
  if (report.negative) {
    return [a, " and ", b, row[UPPER] === 0 ? " are never together" :
      ` are together in only ${often}`, `, where chance would give ${expected.text(row)}.`,
    chanceOf(row, report)];
  }
  const sentence = report.directed ? [a, " is followed by ", b] :
    [a, " and ", b, report.window ? " are near each other" : " are together"];
  sentence.push(report.window ? ` ${often}` : ` in ${often}`);
  // Chance puts two items of a basket in either order, which the lift of one order leaves out.
  const tellsLift = lift && (report.window || !report.directed);
  sentence.push(tellsLift ? `, ${lift.text(row)} times as often as by chance.` : ".");
  if (confidence && !report.window) {
    sentence.push(` That is ${confidence.text(row)} of the baskets with `, a.cloneNode(true), ".");
  }
  return [...sentence, chanceOf(row, report)];
}
