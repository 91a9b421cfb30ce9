"""The general shop as tables: those of a job shop, with more columns and more sheets."""

from ....tools.sheets.shop_forms import shop_forms
from .reading import read
from .writing import write

FORMS = shop_forms(read, write, skips_zeros=True)
