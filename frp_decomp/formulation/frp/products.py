"""The FRP of a day-ahead market, (54)-(55): awards against a requirement, on some terms."""

from typing import Any, NamedTuple

import numpy as np

from frp_decomp._arrays import Floats
from frp_decomp.formulation.dispatch_block import DispatchBlock
from frp_decomp.formulation.frp.awards import AwardLimits, spread
from frp_decomp.formulation.frp.delivery import Delivery
from frp_decomp.formulation.frp.deployments import Deployments
from frp_decomp.formulation.frp.opening import add_opening
from frp_decomp.formulation.frp.shortfall import Shortfall
from frp_decomp.formulation.frp.terms import DemandCurve, Deployment, Terms, following_hours
from frp_decomp.formulation.frp.zones import ZoneRequirements
from frp_decomp.grid.flow_limits import FlowLimits
from frp_decomp.grid.preferences import Preferences


class Bought(NamedTuple):
    """What a solved market has of FRP, in MW."""

    awards: Floats  # [direction, thermal then storage unit, hour]
    shortfall: Floats  # [direction, hour]
    undeliverable: Floats  # [direction, hour]
    zone_requirement: Floats | None  # [direction, zone, hour]; 0 with an unlimited tie
    zone_shortfall: Floats | None  # likewise
    terms: dict[str, Floats]  # as docs/run-folder.md lists them


class RampingProducts:
    """The flexible ramping products of the hourly `scenario`, whose `conditions` it was built on.

    `rows` are the system's requirements, `required` [direction, hour] in MW, in that order.
    """

    def __init__(
        self, scenario: DispatchBlock, conditions: Floats, required: Floats, terms: Terms
    ) -> None:
        self._balance = balance = scenario.balance
        self.terms, self.required, grid = terms, required, balance.grid
        plants = grid.injectors.pattern[:, grid.injectors.at["renewables"]]
        self._deployment = terms.deployment or Deployment.following_load(conditions, plants)
        curve = terms.curve or DemandCurve.flat(required, grid.frp_penalty)
        if terms.most_slack is not None:
            balance.limit_slacks(terms.most_slack)
        self._limits = limits = AwardLimits(scenario, is_firm=terms.is_firm)
        self.shortfall = Shortfall(balance.block, "shortfall", curve)
        self.zones = ZoneRequirements(balance, limits, terms.zones) if terms.zones else None
        self.opening = add_opening(balance, terms.opening) if terms.opening else None
        self.deployments = None
        if terms.is_nodal:
            self.deployments = Deployments(balance, limits, self._deployment, curve.price[..., 0])
        self.rows, units = [], list(range(len(limits.bus)))
        for direction, h in np.ndindex(required.shape):
            # Without deployments more award never costs more, so each can stand at its limit.
            awarded = (
                self.deployments.total(direction, h)
                if self.deployments
                else limits.total(direction, units, h)
            )
            row = awarded + self.shortfall.total((direction, h)) >= float(required[direction, h])
            self.rows.append(balance.block.model().rows.add(row))

    def cost(self) -> Any:
        """Of all shortfalls and slacks, $."""
        cost = self.shortfall.cost()
        if self.zones:
            cost += self.zones.shortfall.cost()
        if self.opening:
            cost += self.opening.cost()
        return cost + self.deployments.cost() if self.deployments else cost

    def bought(self) -> Bought:
        """Of the solved model.

        Where ramp is plentiful its price is 0 and the solver's awards are arbitrary. So each unit
        gets the award nearest 0, and what is still required in proportion to its room. Where the
        price is positive that is all its room, as in the solver's solution.
        """
        balance, grid, shortfall = self._balance, self._balance.grid, self.shortfall.values()
        smallest, largest = self._limits.ranges()
        awards = np.minimum(np.maximum(smallest, 0), largest)
        zone_requirement = zone_shortfall = None
        if self.zones:
            awards, zone_shortfall = self.zones.met(awards, largest), self.zones.shortfall.values()
            zone_requirement = np.nan_to_num(self.zones.required(), neginf=0.0)
        awards = spread(self.required, awards, largest)
        limits = FlowLimits(grid.network, np.arange(grid.hours))
        paid = limits.paid_for(balance.paid_overload())
        deployment = self._deployment if self.deployments else self._from_own_schedule()
        delivery = Delivery(grid.network, balance.flow(), paid, deployment)
        if self.deployments:
            smallest = np.minimum(smallest, -largest[::-1] - self._limits.given_up())
            awards = self._deliverable(delivery, awards, np.array([smallest, largest]), shortfall)
        undeliverable = delivery.undeliverable(self._by_bus(awards), self._by_bus(smallest))
        terms = self._stored_terms(deployment)
        return Bought(awards, shortfall, undeliverable, zone_requirement, zone_shortfall, terms)

    def _from_own_schedule(self) -> Deployment:
        """One that only judges the market takes the forecast move that the market scheduled."""
        balance, injectors = self._balance, self._balance.grid.injectors
        injection = balance.injection()
        injection[injectors.stores] = 0
        served = balance.net_load - balance.slack() - injectors.pattern @ injection
        rise = served[:, following_hours(balance.grid.hours)] - served
        return Deployment.of(rise, self._deployment.share)

    def _by_bus(self, awards: Floats) -> Floats:
        return (np.arange(self._balance.grid.buses)[:, None] == self._limits.bus) @ awards

    def _deliverable(
        self, delivery: Delivery, awards: Floats, ranges: Floats, shortfall: Floats
    ) -> Floats:
        """The `awards`, moved between buses as little as the network allows."""
        assert self.deployments is not None
        weight = Preferences(self._balance.grid, 1).shed[:, 0]  # by name, so that no two tie
        before, slacks = self._by_bus(awards), self.deployments.slacks()
        due = self.required - shortfall
        after = delivery.nearest(before, self._by_bus(ranges), slacks, due, weight / weight.min())
        moved = awards.copy()
        for bus in np.flatnonzero((after != before).any(axis=(0, 2))):
            own, rises = self._limits.bus == bus, (after > before)[:, [bus]]
            end = np.where(rises, ranges[1][:, own], ranges[0][:, own])
            moved[:, own] = spread(after[:, bus], awards[:, own], end)
        return moved

    def _stored_terms(self, deployment: Deployment) -> dict[str, Floats]:
        terms, curve = self.terms, self.shortfall.curve
        stored = {"step_width": curve.width, "step_price": curve.price}
        stored |= {"share": deployment.share, "offset": deployment.offset}
        if terms.schedule is not None:
            stored["schedule"] = terms.schedule
        if terms.most_slack is not None:
            stored["most_slack"] = terms.most_slack
        if terms.is_firm:
            stored["firm"] = np.ones(1)
        if terms.opening and self.opening:
            curve = terms.opening.curve
            stored |= {"opening_step_width": curve.width, "opening_step_price": curve.price}
            stored["opening_need"] = np.array([terms.opening.need])
            stored["opening_shortfall"] = self.opening.values()
        if zones := terms.zones:
            stored["zone_need"] = zones.need
            stored |= {"zone_step_width": zones.curve.width, "zone_step_price": zones.curve.price}
        if self.deployments:
            stored["unmoved"], stored["overload"] = self.deployments.slacks()
            stored["paid_overload"] = self._balance.paid_overload()
        return stored
