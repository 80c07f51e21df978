"""Several biomass assessments pooled into one."""

from app.i18n import _
from app.science import biomass_report
from app.science.ensemble import EnsembleResult, EnsembleSettings, check, pool, steps, tables
from app.science.method import Method

METHOD = Method(
    name="ensemble",
    title=_("Ensemble"),
    summary=_("Pools finished assessments, with weights, into one status and one TAC table."),
    settings=EnsembleSettings,
    result=EnsembleResult,
    check=check,
    steps=steps,
    run=pool,
    tables=tables,
    sentences=biomass_report.sentences,
    headline=biomass_report.headline,
    standalone=False,
)
