"""The result that every biomass assessment shares, whichever model made it."""

from app.core.i18n import Text
from app.data.public import public
from app.methods import BiomassMethod as BiomassMethod
from app.methods.biomass.advice import Advice
from app.methods.results import Check
from app.science.biomass.status import Estimates as Estimates
from app.science.biomass.status import KobeCloud as KobeCloud
from app.science.biomass.status import Series as Series
from app.science.biomass.status import Status as Status
from app.science.projection import TacRow as TacRow
from app.science.results import Result


@public("converged rhat_max ess_min divergences warnings")
class Diagnostics(Result):
    """Whether the sampler's draws can be relied on."""

    converged: bool
    rhat_max: float
    ess_min: float
    divergences: int
    warnings: list[Text]


@public("estimates series status diagnostics tac_table advice kobe checks notes")
class BiomassResult(Result):
    """Stock status and catch options."""

    estimates: Estimates
    series: Series
    status: Status
    diagnostics: Diagnostics
    tac_table: list[TacRow]
    advice: Advice
    kobe: KobeCloud
    checks: list[Check] = []
    notes: list[Text] = []
