"""Every subject, in the order in which their examples are loaded."""

from app.subjects.admin.accounts.subject import SUBJECT as ACCOUNTS
from app.subjects.admin.audit.subject import SUBJECT as AUDIT
from app.subjects.admin.languages.subject import SUBJECT as LANGUAGES
from app.subjects.admin.manual.subject import SUBJECT as MANUAL
from app.subjects.admin.operations.subject import SUBJECT as OPERATIONS
from app.subjects.admin.reference.subject import SUBJECT as REFERENCE
from app.subjects.analyses.assessment.subject import SUBJECT as ASSESSMENT
from app.subjects.analyses.biomass.subject import SUBJECT as BIOMASS
from app.subjects.analyses.catch_only.subject import SUBJECT as CATCH_ONLY
from app.subjects.analyses.cohort.subject import SUBJECT as COHORT
from app.subjects.analyses.cpue.subject import SUBJECT as CPUE
from app.subjects.analyses.integrated.subject import SUBJECT as INTEGRATED
from app.subjects.analyses.lengths.subject import SUBJECT as LENGTHS
from app.subjects.analyses.method_tab.subject import SUBJECT as METHOD_TAB
from app.subjects.analyses.mse.subject import SUBJECT as MSE
from app.subjects.analyses.production.subject import SUBJECT as PRODUCTION
from app.subjects.analyses.tagging.subject import SUBJECT as TAGGING
from app.subjects.decisions.advice.subject import SUBJECT as ADVICE
from app.subjects.decisions.agreement.subject import SUBJECT as AGREEMENT
from app.subjects.decisions.bundles.subject import SUBJECT as BUNDLES
from app.subjects.decisions.changes.subject import SUBJECT as CHANGES
from app.subjects.decisions.documents.subject import SUBJECT as DOCUMENTS
from app.subjects.decisions.status.subject import SUBJECT as STATUS
from app.subjects.decisions.summary.subject import SUBJECT as SUMMARY
from app.subjects.inputs.life_histories.subject import SUBJECT as LIFE_HISTORIES
from app.subjects.inputs.scenarios.subject import SUBJECT as SCENARIOS
from app.subjects.records.batches.subject import SUBJECT as BATCHES
from app.subjects.records.overview.subject import SUBJECT as OVERVIEW
from app.subjects.records.runs.subject import SUBJECT as RUNS
from app.subjects.records.stocks.subject import SUBJECT as STOCKS
from app.subjects.records.uploads.subject import SUBJECT as UPLOADS

SUBJECTS = [
    STOCKS,
    RUNS,
    UPLOADS,
    OVERVIEW,
    BATCHES,
    LIFE_HISTORIES,
    SCENARIOS,
    BIOMASS,
    METHOD_TAB,
    ASSESSMENT,
    PRODUCTION,
    CATCH_ONLY,
    COHORT,
    CPUE,
    LENGTHS,
    INTEGRATED,
    MSE,
    TAGGING,
    ADVICE,
    STATUS,
    CHANGES,
    AGREEMENT,
    SUMMARY,
    DOCUMENTS,
    BUNDLES,
    ACCOUNTS,
    AUDIT,
    LANGUAGES,
    OPERATIONS,
    REFERENCE,
    MANUAL,
]
