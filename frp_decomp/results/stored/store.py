"""Where a study keeps its finished work."""

from pathlib import Path
from typing import Any

from frp_decomp._arrays import Floats
from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.real_time import PieceStore
from frp_decomp.results.stored.plans import OwnPlan
from frp_decomp.results.study_result import StudyResult
from frp_decomp.suc.state import Replication, SearchState, SucResult


class RunStore(PieceStore):
    """A study's finished work. This one keeps nothing; `RunFolder` keeps it on disk.

    What is asked for and not there is None.
    """

    can_resume = False

    def search(self) -> SearchState | None:
        """The stochastic pass as its last finished round left it."""
        return None

    def save_search(self, state: SearchState) -> None:
        """Keep the `state` of the stochastic pass after a round."""

    def suc(self) -> SucResult | None:
        """The finished stochastic pass."""
        return None

    def save_suc(self, suc: SucResult, summary: dict[str, Any]) -> None:
        """Keep the pass `suc`, and the `summary` that marks it as finished."""

    def replication(self, number: int) -> Replication | None:
        """That of this `number`, counted from 1."""
        return None

    def save_replication(self, number: int, replication: Replication) -> None:
        """Keep the `replication` of that `number`."""

    def replication_count(self) -> int:
        """How many the summary has."""
        return (self.earlier_summary().get("replications") or {}).get("count", 0)

    def add_replications(self, summary: dict[str, Any]) -> None:
        """Bring the summaries of the finished stages up to that one's replications."""

    def plan(self, method: str) -> OwnPlan | None:
        """That of a user's `method`."""
        return None

    def save_plan(self, method: str, plan: OwnPlan) -> None:
        """Keep the `plan` of a user's `method`, before its market is cleared."""

    def has_market(self, method: str) -> bool:
        """Whether the day-ahead market of `method` is cleared."""
        return False

    def market(self, method: str) -> DayAheadResult | None:
        """The day-ahead market of `method`."""
        return None

    def save_market(self, method: str, market: DayAheadResult, constraint_price: Floats) -> None:
        """Keep the `market` of `method`, with the `constraint_price` of each row of its own."""

    def save_clearing(self, result: StudyResult) -> None:
        """Keep the day-ahead tables of `result`, and mark that stage as finished."""

    def earlier_summary(self) -> dict[str, Any]:
        """Of the stages that earlier jobs finished."""
        return {}

    def missing_report(self) -> Path | None:
        """Where the report is to be written, if one is wanted and not there yet."""
        return None

    def result(self) -> StudyResult | None:
        """Of the finished study."""
        return None

    def save_details(self, result: StudyResult) -> None:
        """Keep the real-time days and settlements of `result`, with their tables."""

    def save_summary(self, summary: dict[str, Any]) -> None:
        """Keep the `summary`, which marks the study as finished."""
