"""An agent-based simulator of bank capital rules and the credit cycle.

The names in `__all__` are the public interface. They load on first use, so that
`creditcycle --help` does not wait for numba, pandas and Mesa.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.4.0"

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
    from .runs.plan.system import read_system as read_system


# Each name is declared once, above, where editors and type checkers can see it too.
_HOMES = {
    alias.asname: f"{__name__}.{line.module or ''}".rstrip(".")
    for line in ast.walk(ast.parse(Path(__file__).read_bytes()))
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
    if alias.asname
}
_MODULES = "figures", "methods", "policies"
__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _MODULES:
        return import_module(f"{_HOMES[name]}.{name}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
