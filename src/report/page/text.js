// Names reach the page through textContent and attributes only, and never as markup.

const byId = (id) => document.getElementById(id);

function element(tag, className = "", text = "") {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.textContent = text;
  return made;
}

// Spells out what would be invisible, or would reorder the text around it.
function visible(name) {
  return name.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (code) => "\\u" + code.charCodeAt(0).toString(16).padStart(4, "0"));
}

function nameButton(name, onClick) {
  const button = element("button", "name", visible(name));
  button.title = visible(name);
  button.dir = "auto";
  button.addEventListener("click", onClick);
  return button;
}

const grouping = new Intl.NumberFormat("en");
const sixDigits =
  new Intl.NumberFormat("en", { minimumSignificantDigits: 6, maximumSignificantDigits: 6 });

function numberText(number) {
  if (!Number.isFinite(number)) return number > 0 ? "∞" : "-∞";
  const size = Math.abs(number);
  if (Number.isInteger(number) && size < 1e18) return grouping.format(BigInt(number));
  if (size >= 1e9 || size < 1e-5) return number.toExponential(5);
  return size >= 1e6 ? grouping.format(Math.round(number)) : sixDigits.format(number);
}

const isNumeral = (name) => /^[0-9]+$/.test(name);

// Every term must match one of a row's two items. A term in quotes is a whole name, digits are a
// whole number, and any other term is a part of a name in any case.
function searchTerms(query) {
  return (query.match(/"(?:[^"\\]|\\.)*"|\S+/g) ?? []).map((term) => {
    if (/^".*"$/s.test(term)) {
      try {
        const whole = JSON.parse(term);
        return (name) => name === whole;
      } catch {
        // Then the quotes are a part of the name.
      }
    }
    const part = term.toLowerCase();
    return (name) => isNumeral(name) ? name === term : name.toLowerCase().includes(part);
  });
}

const queryFor = (...names) => names.map((name) => visible(JSON.stringify(name))).join(" ");
