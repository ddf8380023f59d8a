// Reads the report, says what it is, and joins the search box to the table and the map.

function readReport() {
  const report = JSON.parse(byId("data").textContent);
  // JSON has null for an infinite bound.
  const infinite = report.columns.map((name) => name.endsWith("upper") ? Infinity : -Infinity);
  for (const row of report.rows) {
    row.forEach((value, column) => {
      row[column] = isItem(column) ? String(value) : value ?? infinite[column];
    });
  }
  report.unlisted_upper ??= Infinity;
  return report;
}

const subjectOf = (report) => report.product ? "entries" : "pairs";

function titleOf(report) {
  if (report.product) {
    return report.per_item > 0 ? "Heaviest entries of each row" : "Heaviest entries of the product";
  }
  const subject = report.per_item > 0 ? "Best partners of each item" : "Top pairs";
  return `${subject} by ${report.rank_by}`;
}

function verdictOf(report) {
  const certain = report.rows.filter((row) => row[CERTAIN]).length;
  const whole = report.product ? "the whole product" : "a full count";
  const proof = report.exact ? `These ${subjectOf(report)} are proved to be those of ${whole}.` :
    `Each true ${report.product ? "value" : "count"} lies within its bounds. ` +
    `Certain to belong here: ${numberText(certain)} of ${numberText(report.rows.length)}.`;
  const tie = report.more_tie ? ` More ${subjectOf(report)} tie with the last one.` : "";
  if (!report.complete) {
    return ["Incomplete", `The run was stopped early, and this covers what it read. ${proof}${tie}`];
  }
  return [report.exact ? "Exact" : "Bounded", proof + tie];
}

function factsOf(report) {
  const read = report.product ?
    [["shape", report.shape.map(numberText).join(" × ")],
      ["outer products", numberText(report.baskets)], ["terms", numberText(report.pairs_seen)]] :
    [["baskets", numberText(report.baskets)], ["pairs seen", numberText(report.pairs_seen)]];
  return [...read, ["passes", numberText(report.passes)],
    [subjectOf(report) + " listed", numberText(report.rows.length)],
    [report.product ? "any other magnitude" : "any other count",
      "≤ " + numberText(report.unlisted_upper)]];
}

function describe(report) {
  byId("title").textContent = titleOf(report);
  byId("source").textContent = visible(report.source);
  document.title = [titleOf(report), visible(report.source)].filter(Boolean).join(" · ");
  [byId("verdict-word").textContent, byId("verdict-text").textContent] = verdictOf(report);
  byId("verdict").className = report.exact && report.complete ? "" : "doubtful";
  byId("facts").append(...factsOf(report).map(([name, value]) => {
    const fact = element("div");
    fact.append(element("dt", "", name), element("dd", "", value));
    return fact;
  }));
  byId("search").placeholder = report.product ? "Find a row or column" : "Search items";
  byId("empty").textContent = `No ${subjectOf(report)}${report.rows.length > 0 ? " match" : ""}.`;
  byId("key").textContent = "The mark at the end of a bar runs from the lower bound to the " +
    "upper. What is certain belongs in the answer wherever the truth lies.";
}

// With room for a border and a scroll bar.
function naturalWidth(table) {
  table.style.width = "min-content";
  const width = table.offsetWidth + 20;
  table.style.width = "";
  return Math.max(360, width);
}

function main() {
  const report = readReport();
  describe(report);
  const box = byId("search");
  const search = (query) => {
    box.value = query;
    update();
  };
  const views = [new RowTable(report, search), new HeatMap(report, search)];
  function update() {
    const terms = searchTerms(box.value);
    const rows = report.rows.filter((row) =>
      terms.every((matches) => matches(row[FIRST]) || matches(row[SECOND])));
    views.forEach((view) => view.show(rows));
  }
  box.addEventListener("input", update);
  update();
  // Decided once, so that the map does not jump about as a search narrows the table.
  byId("rows-panel").style.flexBasis = naturalWidth(byId("rows")) + "px";
  byId("map-panel").style.flexBasis = naturalWidth(byId("map")) + "px";
}

main();
