// Names reach the page through textContent and attributes only, and never as markup.

const byId = (id) => document.getElementById(id);

const isPhone = () => matchMedia("(max-width: 640px)").matches;

function element(tag, className = "", text = "") {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.textContent = text;
  return made;
}

// Spells out what would be invisible, or would reorder the text around it.
function visible(name) {
  return name.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu,
    (code) => "\\u" + code.charCodeAt(0).toString(16).padStart(4, "0"));
}

function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.textContent = text;
  return made;
}

function nameButton(name, onClick) {
  const button = element("button", "name", visible(name));
  button.dir = "auto";
  button.addEventListener("click", onClick);
  return button;
}

const formats = new Map();

function formatted(number, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en", options));
  return formats.get(key).format(number);
}

// A bound is rounded outward, with the mode "floor" or "ceil", so that it stays true.
function numberText(number, style = {}, roundingMode = undefined) {
  const { digits = 6, padded = false, percent = false, real = padded } = style;
  if (!Number.isFinite(number)) return number > 0 ? "∞" : "-∞";
  const size = Math.abs(number);
  if (size === 0) return percent ? "0%" : "0";
  if (!real && Number.isInteger(number) && size < 1e18) return formatted(BigInt(number), {});
  const options = { roundingMode, style: percent ? "percent" : "decimal" };
  if (size >= 1e9 || size < 1e-6) {
    options.notation = "scientific";
  } else if (size >= 10 ** digits) {
    return formatted(number, { ...options, maximumFractionDigits: 0 });
  }
  options.minimumSignificantDigits = padded || options.notation ? digits : 1;
  return formatted(number, { ...options, maximumSignificantDigits: digits }).replace("E", "e");
}

const counted = (number, one, many = one + "s") =>
  `${numberText(number)} ${number === 1 ? one : many}`;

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
