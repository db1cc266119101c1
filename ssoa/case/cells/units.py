"""Units as people write them: `kg`, `EA`, `100 pcs`, `box of 50`, `25 kg bag`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ssoa.case.names import folded

PIECES = "pcs"

# A ton, a gallon and a fluid ounce differ between countries, so they are not here: the `units` table says.
MEASURES = {
    "mass": {"mg": 1e-6, "g": 1e-3, "kg": 1.0, "t": 1e3, "lb": 0.45359237, "oz": 0.028349523125},
    "volume": {"ml": 1e-3, "cl": 1e-2, "l": 1.0, "hl": 1e2, "m3": 1e3},
    "length": {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048, "yd": 0.9144},
    "area": {"m2": 1.0, "ft2": 0.09290304},
}
_SPELLINGS = {
    PIECES: "pc pce piece ea each unit un u no nos st stk stck stuck unite unidad unidades ud uds pza pieza item",
    "g": "gr gram gramm gramme gramo grm",
    "kg": "kgm kilo kilogram kilogramm kilogramme kilogramo",
    "t": "to mt tne tonne tonnen metricton tonelada",
    "lb": "pound lbr",
    "oz": "ounce",
    "ml": "millilitre milliliter",
    "l": "lt ltr litre liter litro",
    "m3": "cbm cubicmetre cubicmeter",
    "m": "mtr metre meter metro lfm",
    "mm": "millimetre millimeter",
    "cm": "centimetre centimeter",
    "km": "kilometre kilometer",
    "in": "inch inches",
    "ft": "foot feet",
    "yd": "yard",
    "m2": "sqm qm squaremetre squaremeter",
    "ft2": "sqft",
    "box": "boxes bx schachtel boite caja",
    "carton": "ctn karton kar",
    "pack": "pk pkg pac pak package packet packung paket paquet paquete",
    "case": "cs kiste caisse",
    "pallet": "pal plt palette palet",
    "bag": "sack sac saco beutel bolsa",
    "drum": "barrel fass fut bidon tambor",
    "roll": "rol rolle rouleau rollo",
    "pair": "pr paar paire",
    **dict.fromkeys(("reel", "bottle", "can", "tube", "set", "kit", "sheet", "bundle", "tray", "ton", "gallon"), ""),
}
_NAMES = {name: name for sizes in MEASURES.values() for name in sizes} | {
    spelling: name for name, others in _SPELLINGS.items() for spelling in (name, *others.split())
}
_DOZENS = ("dozen", "dozens", "doz", "dz", "dutzend", "douzaine", "docena")
_COUNTS = {"hundred": 100, "thousand": 1000, "thousands": 1000, "000": 1000, "000s": 1000, "tsd": 1000, "k": 1000}
_PER = re.compile(r"^(?:/|(?:per|pro|je|par|por|in)\b) ?")
_COUNTED = re.compile(
    r"(?:(?P<before>[a-z]+) ?(?:of|de|a|zu|x|[/(=-])? ?)?(?P<count>[0-9][0-9.,' ]{0,14})[ -]?(?P<unit>[a-z]+[23]?)?\)?"
    r"(?:(?: per |[ /])(?P<after>[a-z]+))?"
)


@dataclass(frozen=True)
class Unit:
    """So many of a named unit. Without a name, of whatever unit the figure would have otherwise."""

    name: str
    count: float = 1
    is_packed: bool = False

    @property
    def is_known(self) -> bool:
        return not self.name or self.name in _NAMES

    @property
    def is_whole(self) -> bool:
        """Whether it is a package, which nobody sells a part of."""
        return self.is_packed or (self.name not in ("", PIECES) and dimension_of(self.name) is None)


@lru_cache(maxsize=100_000)
def read_unit(text: str) -> Unit:
    """A word that nobody knows is a unit of that name."""
    whole = " ".join(folded(text).replace("(s)", "").split()).rstrip(".")
    plain = _PER.sub("", whole) or whole
    if plain in _DOZENS:
        return Unit(PIECES, 12, is_packed=True)
    if plain.lstrip("'") in _COUNTS:
        return Unit("", _COUNTS[plain.lstrip("'")])
    match = None if _name(plain) in _NAMES else _COUNTED.fullmatch(plain)
    if match is None or not (count := _count(match["count"].strip())):
        return Unit(_name(plain))
    packs = [Unit(_name(word)) for word in (match["before"], match["after"]) if word]
    if not all(pack.is_known and pack.is_whole for pack in packs):
        return Unit(_name(plain))
    name, is_packed = _name(match["unit"] or ""), bool(packs)
    if not is_packed and name in _NAMES and Unit(name).is_whole and re.search(r"\d-?(pk|pack)$", plain):
        return Unit(PIECES, count, is_packed=True)
    return Unit(name or (PIECES if is_packed else ""), count, is_packed)


def is_unit(text: str) -> bool:
    """Of text that may as well be something else: the 100 of `EUR/100` is a unit, and the 2027 of `5/2027` is none."""
    unit = read_unit(text)
    return unit.is_known and (bool(unit.name) or unit.count in (10, 100, 1000))


def dimension_of(name: str) -> str | None:
    return next((dimension for dimension, sizes in MEASURES.items() if name in sizes), None)


def ratio(name: str, other: str) -> float | None:
    """How many of `other` are in one `name`, if that is the same for all goods."""
    if name == other:
        return 1.0
    sizes = MEASURES.get(dimension_of(name) or "", {})
    return float(f"{sizes[name] / sizes[other]:.15g}") if other in sizes else None


def _name(word: str) -> str:
    key = re.sub(r"[ .]", "", word)
    return _NAMES.get(key) or _NAMES.get(key.removesuffix("s")) or word


def _count(digits: str) -> float | None:
    """`1.000` is a thousand, since nobody writes one so. `1.250` could be either."""
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,]000|[' ][0-9]{3})+", digits):
        return float(re.sub(r"\D", "", digits))
    is_clear = re.fullmatch(r"[0-9]+([.,]([0-9]{1,2}|[0-9]{4,}))?|0[.,][0-9]+", digits)
    return float(digits.replace(",", ".")) if is_clear else None
