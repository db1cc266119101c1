"""The stock ledger: from the latest count, the exports and the previous plan to what the next plan starts from."""

from ssoa.ledger.counts import Place
from ssoa.ledger.keeping import keep_ledger
from ssoa.ledger.shelf import Shelf

__all__ = ["Place", "Shelf", "keep_ledger"]
