"""The public basket files of the `shared` fixture, and their known answers."""
from typing import NamedTuple


class RealFile(NamedTuple):
    name: str
    baskets: int
    distinct_pairs: int
    top_pair: tuple
    count: int
    options: str = ""

    def arguments(self, shared):
        return [shared / self.name, *(word.format(shared=shared) for word in self.options.split())]


MILK = ("other vegetables", "whole milk")
REAL_FILES = [
    RealFile("fimi/retail.dat", 88_162, 3_586_797, ("39", "48"), 29_142),
    RealFile("fimi/mushroom.dat", 8_124, 3_527, ("85", "86"), 7_924),
    RealFile("fimi/chess.dat", 3_196, 2_582, ("52", "58"), 3_184),
    RealFile("fimi/connect.dat", 67_557, 6_827, ("91", "109"), 67_385),
    RealFile("fimi/T10I4D100K.dat", 100_000, 300_828, ("217", "346"), 1_336),
    RealFile("fimi/kosarak70k.dat", 69_999, 5_969_039, ("6", "11"), 22_823),
    RealFile("bow/docword.kos.txt", 3_430, 7_845_941, ("bush", "general"), 1_250,
             "--vocab {shared}/bow/vocab.kos.txt"),
    RealFile("baskets/groceries.csv", 9_835, 9_636, MILK, 736),
    RealFile("baskets/groceries_padded.csv", 9_835, 9_636, MILK, 736,
             "--header --ignore-columns 1"),
    RealFile("baskets/Market_Basket_Optimisation.csv", 7_501, 5_558,
             ("mineral water", "spaghetti"), 448),
    RealFile("baskets/Groceries_dataset.csv", 14_963, 6_260, MILK, 222,
             "--basket-column transaction_number,date --item-column items"),
    RealFile("baskets/BreadBasket_DMS.csv", 9_531, 1_107, ("Bread", "Coffee"), 852,
             "--basket-column 3 --item-column 4"),
    RealFile("baskets/online_retail_2010-12-01.csv", 133, 296_381,
             ("HAND WARMER OWL DESIGN", "HAND WARMER SCOTTY DOG DESIGN"), 11,
             "--basket-column InvoiceNo --item-column Description"),
    RealFile("baskets/basket_analysis.csv", 999, 120, ("Milk", "chocolate"), 211,
             "--input onehot --ignore-columns Id"),
    RealFile("baskets/fruithut_original.txt", 181_970, 130_147,
             ("Banana Cavendish", "Field Tomatoes"), 6_294),
    RealFile("baskets/BMS1_spmf.txt", 59_601, 63_973, ("33449", "33469"), 1_204),
]
