"""Names that would do harm if an output took them for anything but text."""

import csv

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", '=HYPERLINK("x","y")']
CONTROLS = ["esc\x1b[2J.", "bell\x07.", "del\x7f.", "csi\x9b2J", "line\u2028end", "tab\there",
            "two\nlines"]
MARKUP = ["</script><script>window.harmed = 1</script>", "<img src=x onerror=harmed=1>", "<!--",
          "&amp;", "{{data}}", "__proto__"]
OTHERS = ["-5", "nuts, salted", '9" tin', "a;b", "back\\slash", "寿司", "e\u0301", "\u202eleft"]
NAMES = FORMULAS + CONTROLS + MARKUP + OTHERS
PARTNER = "!"  # sorts before them all


def write_hostile_baskets(path):
    """Pairs each name with PARTNER, so that the report has them in the order of NAMES.

    Returns the arguments that read the file.
    """
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        for place, name in enumerate(NAMES):
            writer.writerows([[PARTNER, name]] * (len(NAMES) - place))
    return [path, "--input", "baskets", "--delimiter", ","]
