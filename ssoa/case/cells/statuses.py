"""What the status of an order line or a bid says about whether it counts."""

import re
from enum import StrEnum
from functools import lru_cache

from ssoa.case.names import folded


class State(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    """It counts, and nothing more will come."""
    VOID = "void"


_NOT_YET = (
    r"partial|partly|\bpart\b|teil(weise|geliefert)|partiel|parcial|"
    r"\b(to( be)?|pending|awaiting|not( yet)?|for|being) (receiv|receipt|deliver)|\bun(received|delivered)"
)
_VOID = (
    r"cancel|\bvoid|delet|withdr|reject|declin|expired|lapsed|inactive|obsolete|block|supersed|discontinu|disqualif|"
    r"\blost\b|returned|\bno bid|non ?responsive|draft|\brfq\b|to approve|pending (supervisor )?approval|"
    r"requires reapproval|incomplete|not (approved|valid|active)|invalid|disabled|"
    r"\bdes?a[ck]tiv|disapprov|replaced|to be approved|"
    r"storn|geloscht|zuruckgezogen|abgelehnt|abgelaufen|gesperrt|inaktiv|ungultig|entwurf|"
    r"annul|supprim|retir|refus|rejet|\bexpire\b|inacti[fv]|brouillon|bloque|"
    r"anulad|eliminad|borrad|rechazad|caducad|vencid|devuelt"
)
_CLOSED = (
    r"closed|complete|received|delivered|fulfilled|billed|invoiced|\bpaid|\bdone|locked|to bill|pending bill|finished|"
    r"geliefert|erledigt|abgeschlossen|geschlossen|erhalten|\brecue?\b|\blivree?\b|clotur|termine|soldee?\b|"
    r"recibid|entregad|cerrad|completad|facturad"
)
_OPEN = (
    r"open|activ|approved|released|confirmed|ordered|purchase order|accepted|awarded|valid|current|\bnew\b|\bok\b|firm|"
    r"submitted|quoted|\bsent|issued|placed|pending|in progress|in process|transit|shipped|back ?order|late|overdue|"
    r"on time|acknowledged|planned|forecast|preferred|under review|responsive|\blive\b|^(yes|true)$|"
    r"offen|aktiv|freigegeben|bestatigt|bestellt|gultig|ouvert|actif|confirm|command|en cours|approuv|"
    r"abiert|aprobad|vigente|pendiente|pedido"
)
_NO = re.compile(r"no?|false|falsch|faux|falso|nein|non|f|0([.,]0+)?|[-–—]|not? \w+|nicht \w+|none")
# What a system writes into an empty cell.
_EMPTY = re.compile(r"n\.? ?a\.?|#n a|null|nan|0+[. ]0+[. ]0+")


@lru_cache(maxsize=10_000)
def state_of(text: str, column: str) -> State | None:
    """Of a cell of `status`, `cancelled`, `returned` or `active`. None if the word is not known."""
    words = " ".join(re.split(r"[\s_/-]+", folded(text))).strip() or "-"
    if column == "active":
        return State.VOID if _NO.fullmatch(words) or re.search(f"{_VOID}|^closed$", words) else State.OPEN
    if column != "status":
        is_no = _NO.fullmatch(words) or _EMPTY.fullmatch(words) or words in ("active", "open")
        return State.OPEN if is_no else State.VOID
    is_partial = re.search(_NOT_YET, words)
    if re.search(_VOID, words):
        # How much of a partly cancelled line is left, its status does not say.
        return None if is_partial or re.match(r"(not|nicht|un) ?(canc|storn|block|rejec)", words) else State.VOID
    if is_partial or words == "-":
        return State.OPEN
    if re.search(r"\b(not|nicht|non|no)\b|^un(?!der)", words):
        return None
    return State.CLOSED if re.search(_CLOSED, words) else State.OPEN if re.search(_OPEN, words) else None
