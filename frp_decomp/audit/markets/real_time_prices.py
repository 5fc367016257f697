"""The real-time LMPs against the dispatch, under a price cap and on either side of a kink."""

from dataclasses import replace

import numpy as np

from frp_decomp.audit.ledger import CLEARANCE, PRICE, Ledger
from frp_decomp.audit.markets.next_megawatt import check_next_megawatt, has_no_ramp_limits
from frp_decomp.audit.markets.prices import check_bus_prices, check_dc_prices, check_unit_prices
from frp_decomp.audit.markets.pricing_run import read_price_rule
from frp_decomp.audit.markets.storage import check_real_time_storage_prices
from frp_decomp.audit.reading.files import Archive
from frp_decomp.audit.reading.inputs import Inputs
from frp_decomp.audit.schedules.commitment import following
from frp_decomp.audit.schedules.dispatch import Recomputed
from frp_decomp.audit.schedules.price_sensitive_loads import check_load_prices
from frp_decomp.audit.schedules.quick_starts import room_under_any_plan
from frp_decomp.audit.schedules.reserves import less_reserves
from frp_decomp.audit.schedules.schedule import Schedule
from frp_decomp.audit.schedules.thermal import room_to_move


class RealTimePrices:
    """One method's stored `lmp` [day, bus, step], and the rule that it should follow.

    Under a cap the LMPs are duals of the stored dispatch, at the lowered penalties, unless the
    window's pricing run had a cheaper one. That is not stored, so only their range is checked then.
    """

    def __init__(self, inputs: Inputs, archive: Archive, ahead: np.ndarray) -> None:
        case, days = inputs.case, len(inputs.realizations.net_load)
        self.lmp = archive.numbers("lmp", days, len(case.buses), case.hours * inputs.per_hour)
        self._ahead, self._is_of_first_rules = ahead, archive.is_of_first_rules
        rule = read_price_rule(inputs.settings)
        self._is_low, self._is_capped = rule.is_low, rule.cap < np.inf
        self._case, self._redispatched = case, np.zeros((days, case.hours), dtype=bool)
        if self._is_capped:
            penalty = np.minimum(case.balance_penalty, rule.cap)
            self._case = replace(case, balance_penalty=penalty)
            self._redispatched = archive.array("redispatched", "b", days, case.hours)

    def check(self, at: np.ndarray, days: Schedule, found: Recomputed, ledger: Ledger) -> None:
        """Those of the `days`, whose numbers are `at`."""
        case, lmp, per_hour = self._case, self.lmp[at], days.per_hour
        if (unseen := self._redispatched[at].repeat(per_hour, axis=1)[:, None]).any():
            cause, most = "the LMP is beyond the cap", case.balance_penalty.repeat(per_hour)
            ledger.at_most("price_range", cause, "day bus step", abs(lmp), most, PRICE, unseen)
            ledger = ledger.only(~unseen)
        check_bus_prices(case, days, lmp, found.room, ledger)
        room = room_to_move(case, days)
        if days.may_stay is not None:
            room[0] = np.minimum(room[0], room_under_any_plan(case, days, self._ahead))
        # An hour's last interval ramps into a look-ahead that is not stored.
        room, looks_ahead = less_reserves(case, days, room), slice(per_hour - 1, -1, per_hour)
        room[..., looks_ahead] = 0
        check_unit_prices(case, days, lmp, room, ledger)
        if not self._is_of_first_rules:
            known = np.ones((len(at), lmp.shape[2]), dtype=bool)
            known[:, looks_ahead] = has_no_ramp_limits(case) & ~_has_open_stop(days)[:-1]
            if self._is_capped and case.may_overload:  # a line's price stops at the cap too
                known &= found.room.anywhere > CLEARANCE
            check_next_megawatt(
                case, days, found.injection, lmp, known, ledger, is_low=self._is_low
            )
        check_dc_prices(case, days, lmp, found.room, ledger)
        check_load_prices(case, days, lmp, ledger)
        check_real_time_storage_prices(case, days, lmp, ledger)


def _has_open_stop(days: Schedule) -> np.ndarray:
    """[hour]: whether a unit stops after it that its window may have meant to keep on."""
    stops = days.commitment & ~following(days.commitment)
    return (stops & (days.may_stay is not None and days.may_stay)).any(axis=0)
