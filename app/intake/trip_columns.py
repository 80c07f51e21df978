"""What the columns of a logbook say about each trip, by their headers."""

from app.data.records import Role
from app.intake import vocabulary
from app.intake.words import any_of, words

_VESSEL = r"""vessels? vess ves vsl boats? ships? barcos? buques? embarca(?:cao|cion) naves? navios? lanchas? botes?
    pangas? canoas? jangadas? matricula cfr rgp rpa rnpa tie imo mmsi call_?sign navires? bateaux? pirogues?
    immatriculation kapal perahu imbarcazione peschereccio schiff fahrzeug vaartuig fart[oø]y fartyg skip"""
_SKIPPER = r"""skippers? captain mestre patron capitan capitao pescador fisher(?:man)? divers? buzo mergulhador armador
    owner pecheur nelayan permit licen[cs]e licenca licencia"""
_OF_VESSEL = any_of(r"length loa size tonnage power hp kw comprimento eslora longueur potencia capacid\w+ capacity")
# The first that fits holds: the depth of a tow is a depth, and a vessel's home port a place.
_ROLES: list[tuple[Role, str]] = [
    ("depth", r"depths? prof profund\w+ profond\w+ fondo kedalaman tiefe diepte dybde"),
    ("position", r"lat latitude? lon long longitude? lintang bujur"),
    ("effort", r"duration duracao duracion duree durasi soak\w* swept barrida varrida minutes minutos"),
    ("time_of_day", r"day_?night dia_noite dia_noche jour_nuit time_of_day periodo_do_dia turno"),
    ("target", r"target\w* objetivo alvo cibles?"),
    (
        "gear",
        r"""gears? artes? petrechos? aparelhos? aparejos? metiers? engins? alat fleets? frotas? flotas? flottilles?
        modalidade method metodo attrezzo redskap""",
    ),
    (
        "area",
        r"""(?:sub_?)?areas? zon[ae]s? regi(?:on|ao) (?:sub_?)?division sector setor secteur grounds? pesqueiros?
        caladeros? rect\w* grid cuadricula quadrante quadrado blocks? strat(?:um|a) estrato locations? local localidade?
        lugar site ports? portos? puertos? harbou?r caleta pelabuhan wpp wilayah perairan daerah lokasi""",
    ),
    ("vessel_size", r"eslora loa hp kw potencia trb grt gt tonnage arquea\w+ arqueo"),
    ("vessel", _VESSEL),
    ("skipper", _SKIPPER),
    ("trip", r"trip viagem viaje marea cruise crucero cruzeiro haul lance set tow shot maree sortie stati?on estac\w+"),
    ("day", r"dia day dd jour tanggal week semana semaine minggu"),
]
_PATTERNS = [(role, any_of(alternatives)) for role, alternatives in _ROLES]
_KIND_OF = any_of(r"class\w* clases? categor\w+ types? tipos? segment\w* jenis flag bandera bandeira")
_ANIMALS = any_of(r"fish animals? indiv\w+ ind ejemplares exemplares pecas piezas peces peixes poissons ekor")
GRADE = any_of("sex sexo size talla tamanho")


def counts_animals(header: str) -> bool:
    """Whether a column is the number of animals caught, and not of crew or of boxes."""
    said = words(header)
    named = _ANIMALS.search(said) or vocabulary.CATCH.search(said) or vocabulary.FISH.search(said)
    return vocabulary.measure(header) == "count" and bool(named) and not vocabulary.names_container(header)


def role_of(header: str) -> Role | None:
    """None if the header does not say."""
    said = words(header)
    role = next((role for role, pattern in _PATTERNS if pattern.search(said)), None)
    if role in ("vessel", "skipper") and (_OF_VESSEL.search(said) or _KIND_OF.search(said)):
        return "vessel_size"
    return None if vocabulary.measure(header) in ("catch", "money", "discards") and role != "area" else role
