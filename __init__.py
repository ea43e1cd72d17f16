"""An agent-based simulator of bank capital rules and the credit cycle.

The names in `__all__` are the public interface. They load on first use, so that
`creditcycle --help` does not wait for numba, pandas and Mesa.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.4.0"

_HOMES = {
    "BankingModel": "abm.model",
    "Bank": "abm.banks.bank",
    "RecordedSeries": "abm.series",
    "Buffer": "policies.rules",
    "CapitalRule": "policies.rules",
    "InputRule": "policies.rules",
    "LoanToValueCap": "policies.rules",
    "Multiplier": "policies.rules",
    "ProvisionRule": "policies.rules",
    "capital": "api.capital",
    "calibrate": "api.calibrate",
    "validate": "api.validate",
    "read_matrix": "data.loans.matrices",
    "read_loans": "data.loans.read",
    "read_system": "api.system",
    "response": "analysis.measures.response",
    "InputError": "core.errors",
    "Regime": "policies.regimes",
    "Results": "api.machinery.results",
    "compare": "api.compare",
    "differences": "analysis.measures.summary",
    "load": "api.machinery.results",
    "read_series": "data.macro.series",
    "report": "api.report",
    "summarise": "analysis.measures.summary",
    "save_table": "data.exports",
    "scorecard": "analysis.reporting.scorecard",
    "incidence": "analysis.measures.incidence",
    "sweep": "api.compare",
    "sensitivity": "api.sensitivity",
    "optimise": "api.optimise",
    "explain": "api.explain",
    "evidence": "api.evidence",
    "counterfactual": "api.counterfactual",
    "backtest": "api.backtest",
    "tradeoff": "api.tradeoff",
    "stress": "api.stress",
    "reproduce": "api.reproduce",
}
_MODULES = {"figures": "analysis.figures", "methods": "analysis.methods", "policies": "policies"}
__all__ = [*_HOMES, *_MODULES]

if TYPE_CHECKING:
    from . import policies as policies
    from .abm.banks.bank import Bank as Bank
    from .abm.model import BankingModel as BankingModel
    from .abm.series import RecordedSeries as RecordedSeries
    from .analysis import figures as figures
    from .analysis import methods as methods
    from .analysis.measures.incidence import incidence as incidence
    from .analysis.measures.response import response as response
    from .analysis.measures.summary import differences as differences
    from .analysis.measures.summary import summarise as summarise
    from .analysis.reporting.scorecard import scorecard as scorecard
    from .api.backtest import backtest as backtest
    from .api.calibrate import calibrate as calibrate
    from .api.capital import capital as capital
    from .api.compare import compare as compare
    from .api.compare import sweep as sweep
    from .api.counterfactual import counterfactual as counterfactual
    from .api.evidence import evidence as evidence
    from .api.explain import explain as explain
    from .api.machinery.results import Results as Results
    from .api.machinery.results import load as load
    from .api.optimise import optimise as optimise
    from .api.report import report as report
    from .api.reproduce import reproduce as reproduce
    from .api.sensitivity import sensitivity as sensitivity
    from .api.stress import stress as stress
    from .api.system import read_system as read_system
    from .api.tradeoff import tradeoff as tradeoff
    from .api.validate import validate as validate
    from .core.errors import InputError as InputError
    from .data.exports import save_table as save_table
    from .data.loans.matrices import read_matrix as read_matrix
    from .data.loans.read import read_loans as read_loans
    from .data.macro.series import read_series as read_series
    from .policies.regimes import Regime as Regime
    from .policies.rules import Buffer as Buffer
    from .policies.rules import CapitalRule as CapitalRule
    from .policies.rules import InputRule as InputRule
    from .policies.rules import LoanToValueCap as LoanToValueCap
    from .policies.rules import Multiplier as Multiplier
    from .policies.rules import ProvisionRule as ProvisionRule


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{_MODULES[name]}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
