"""Where a study keeps its finished work."""

from pathlib import Path
from typing import Any

from frp_decomp.markets.outcomes import DayAheadResult
from frp_decomp.markets.real_time import PieceStore
from frp_decomp.results.study_result import StudyResult
from frp_decomp.suc.state import Replication, SearchState, SucResult


class RunStore(PieceStore):
    """Keeps nothing, for a study without a run folder."""

    can_resume = False

    def search(self) -> SearchState | None:
        return None

    def save_search(self, state: SearchState) -> None:
        pass

    def suc(self) -> SucResult | None:
        return None

    def save_suc(self, suc: SucResult, summary: dict[str, Any]) -> None:
        pass

    def replication(self, number: int) -> Replication | None:
        return None

    def save_replication(self, number: int, replication: Replication) -> None:
        pass

    def replication_count(self) -> int:
        """How many the summary has."""
        return (self.earlier_summary().get("replications") or {}).get("count", 0)

    def add_replications(self, summary: dict[str, Any]) -> None:
        """Bring the summaries of the finished stages up to that one's replications."""

    def market(self, method: str) -> DayAheadResult | None:
        return None

    def save_market(self, method: str, market: DayAheadResult) -> None:
        pass

    def save_clearing(self, result: StudyResult) -> None:
        pass

    def earlier_summary(self) -> dict[str, Any]:
        """Of the stages that earlier jobs finished."""
        return {}

    def missing_report(self) -> Path | None:
        """Where the report is to be written, if one is wanted and not there yet."""
        return None

    def result(self) -> StudyResult | None:
        return None

    def save_details(self, result: StudyResult) -> None:
        pass

    def save_summary(self, summary: dict[str, Any]) -> None:
        pass
