"""The paper's first table, for the files at hand."""
from paper.lab import Lab
from paper.page import Section, table

OF_THE_PAPER = ("Mushroom", "Pumsb", "Pumsb_star", "Kosarak", "Retail", "Accidents", "Webdocs",
                "Nytimes", "Pubmed", "Wikipedia")
COLUMNS = {"baskets": "baskets", "items": "items", "longest_basket": "longest basket",
           "pairs_seen": "pair occurrences", "distinct_pairs": "distinct pairs"}


def _cell(stats: dict[str, int], key: str) -> object:
    return stats[key] if stats.get(f"{key}_exact", True) else f"≈ {float(f'{stats[key]:.3g}'):,.0f}"


def describe(lab: Lab) -> Section:
    stats = {name: lab.stats(name) for name in lab.files}
    text = table(["file", *COLUMNS.values()],
                 ([name, *(_cell(stats[name], key) for key in COLUMNS)] for name in stats))
    at_hand = {name.lower() for name in lab.files}
    if missing := [name for name in OF_THE_PAPER if name.lower() not in at_hand]:
        text += f"\n\nThe paper's data sets that were not at hand: {', '.join(missing)}."
    return Section(text)
