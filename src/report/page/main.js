// Says what the report is, and keeps the table and the picture on the rows that are asked for.

function describe(report) {
  byId("title").textContent = report.title;
  byId("facts").textContent = factsOf(report);
  byId("source").textContent = visible(report.source);
  document.title = [report.title, visible(report.source)].filter(Boolean).join(" · ");
  for (const [option, value, help] of report.settings) {
    const setting = element("span", "setting", option.slice("--".length) + " ");
    setting.title = help;
    setting.append(element("bdi", "", visible(value)));
    byId("settings").append(setting);
  }
  [byId("verdict-word").textContent, byId("verdict-text").textContent] = verdictOf(report);
  byId("verdict").className = report.exact && report.complete ? "" : "doubtful";
  byId("search").placeholder = report.product ? "Find a row or column" : "Search items";
  document.body.classList.toggle("many-figures", report.figures.length > 2);

  const terms = new Set(report.figures.map(({ measure }) => measure));
  if (report.hasDoubts) terms.add("certain");
  for (const term of terms) {
    const entry = byId("key").appendChild(element("div"));
    entry.append(element("dt", "", LABELS[term] ?? term),
      element("dd", "", report.meanings.get(term)));
  }
}

class Page {
  constructor(report) {
    this.report = report;
    this.chosen = null;  // the item whose partners are shown
    this.table = new RowTable(report, this);
    this.pictures = { network: new Network(report, this), map: new HeatMap(report, this) };
    // A product's rows and columns are different things, which a network would mix up.
    this.picture = report.product ? "map" : "network";
    byId("network-tab").hidden = report.product;
    for (const picture of Object.keys(this.pictures)) {
      byId(picture + "-tab").addEventListener("click", () => {
        this.picture = picture;
        this.drawPicture();
      });
    }
    byId("search").addEventListener("input", () => this.update());
    byId("back").addEventListener("click", () => this.goBack());
    byId("save-csv").addEventListener("click", () => saveRows(this.table.sorted, report));
    byId("save-svg").addEventListener("click", () => saveNetwork(report));
    addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.chosen) this.goBack();
    });
    if (report.groups?.length > 0) this.offerGroups();
  }

  // A search, or an item's partners, stay as they are, so that groups can be compared.
  offerGroups() {
    const { report } = this;
    const list = byId("group");
    for (const { group, baskets } of report.groups) {
      list.add(new Option(`${visible(group) || "no value"} (${counted(baskets, "basket")})`));
    }
    const first = report.allRows[0]?.[report.groupColumn];
    list.selectedIndex = Math.max(0, report.groups.findIndex(({ group }) => group === first));
    const choose = () => report.chooseGroup(report.groups[list.selectedIndex].group);
    choose();
    list.addEventListener("change", () => {
      choose();
      this.update();
    });
    byId("group-label").hidden = false;
  }

  search(query) {
    this.chosen = null;
    byId("search").value = query;
    this.update();
  }

  choose(name, side) {
    if (!this.chosen) this.queryBefore = byId("search").value;
    this.chosen = { name, side };
    byId("search").value = "";
    this.update();
    // The button that was pressed is gone, so the keyboard goes on from here.
    byId("partners-title").focus();
  }

  goBack() {
    const { name } = this.chosen;
    this.search(this.queryBefore);
    const buttons = [...byId("rows").querySelectorAll(".name")];
    (buttons.find((button) => button.textContent === visible(name)) ?? buttons[0])?.focus();
  }

  update() {
    const { report, chosen } = this;
    const rows = chosen ? report.partnersOf(chosen) : report.rows;
    const terms = searchTerms(byId("search").value);
    this.rows = rows.filter((row) =>
      terms.every((matches) => matches(row[FIRST]) || matches(row[SECOND])));
    byId("empty").textContent = `No ${subjectOf(report)}` +
      (report.rows.length > 0 ? " match." : report.groups ? " in this group." : ".");
    byId("save-csv").disabled = this.rows.length === 0;
    byId("partners").hidden = !chosen;
    if (chosen) this.introducePartners(rows.length);
    byId("reading").replaceChildren(...this.rows.length > 0 ? readingOf(this.rows[0], report) : []);
    this.table.show(this.rows);
    this.drawPicture();
  }

  introducePartners(count) {
    const { report, chosen } = this;
    const start = !report.product ? "Partners of " : chosen.side === FIRST ? "Row " : "Column ";
    byId("partners-title").replaceChildren(start, element("bdi", "", visible(chosen.name)));
    byId("partners-note").textContent =
      `It has ${listed(count, report)} in this report, and may have more that are not listed.`;
  }

  drawPicture() {
    byId("picture-panel").hidden = this.rows.length === 0;
    for (const picture of Object.keys(this.pictures)) {
      byId(picture + "-tab").ariaPressed = picture === this.picture;
      for (const part of document.querySelectorAll(".of-" + picture)) {
        part.hidden = picture !== this.picture;
      }
    }
    if (this.rows.length > 0) this.pictures[this.picture].show(this.rows, this.chosen);
  }
}

const report = new Report(parsedData(byId("data").textContent));
describe(report);
new Page(report).update();
