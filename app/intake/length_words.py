"""How headers and cells name the lengths of animals."""

import re

from app.intake.units import units_in
from app.intake.vocabulary import RECORDS
from app.intake.words import any_of, words

# A class of lengths: 20-22, 20 a 22, L20, 20 cm, 60+ or >60.
CLASS = re.compile(
    r"(?i)(?:l|x|len|lt|>=?|≥)?[ _]?(\d+(?:[.,]\d+)?)(?: ?(?:[-–<]+|a|to|à) ?(\d+(?:[.,]\d+)?))? ?(?:[cm]m)? ?\+?"
)
SMALL_LENGTH = any_of("cm mm")
_LENGTH = any_of(
    r"lengths? len l_?(?:class|bin|mid)\w* lngt\w* compr\w* tallas? tamanhos? sizes? tailles? longueurs? panjang ukuran"
)
_SHORT_LENGTH = any_of(r"longitud ct cf cc lt lf lh lc tl fl sl cl l class\w* clases? mid\w*")
_NOT_OF_FISH = any_of(
    r"""eslora loa nets? redes? lines? mesh malha malla maille hooks? m km metres? meters? sample stock crew mean
    medi[ao]s? average avg promedio moyen\w* median modal min\w* max\w* legal first maturity inf linf 50"""
)


def is_length(header: str) -> bool:
    """Whether a header names the length of an animal, and not a mean of lengths or the length of a boat or a net."""
    said = words(header)
    named = _LENGTH.search(said) or (SMALL_LENGTH.search(said) and _SHORT_LENGTH.search(said))
    return bool(named) and not (_NOT_OF_FISH.search(said) or RECORDS.search(said) or units_in(header))


def mentions_length(text: str) -> bool:
    """Whether a title or a header is about lengths."""
    return bool(_LENGTH.search(words(text)) or SMALL_LENGTH.search(words(text)))
