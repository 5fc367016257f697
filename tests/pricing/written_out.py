"""The oracle's market with FRP on curves, by zone and by bus, and its convex hull.

Every deployment is a whole network of voltage angles, with all its outages, from the start.
"""

import itertools
import math
from unittest import mock

import numpy as np
from scipy.sparse.csgraph import connected_components

from tests import oracle
from tests.elements import markets, rows
from tests.networks import angles
from tests.program import Program, balance_penalty, in_hour, of_type, points, times


class Market:
    """Of the `case`, buying `required` [direction, hour] on the `terms` that a market stored.

    No penalty is above the `cap`. `load` [bus, hour], `asked` [direction, hour] and `gift`
    [direction, bus, hour] are columns at 0: more load, more requirement, and awards for free.
    """

    def __init__(self, case, required, terms, is_on=None, modes=None, cap=math.inf):
        self.case, self.terms, self.cap, self.buses = case, terms, cap, list(case["Buses"])
        hours = []  # the oracle leaves the networks to this class
        with mock.patch.object(angles, "add_lines", lambda *given: hours.append(given[3:5])):
            self.program, self.day = markets.day_ahead(
                _capped(case, cap), 0 * required - 1e4, is_on, modes
            )
        self.load = self._columns(len(self.buses), len(hours), upper=0)
        self.asked = self._columns(*required.shape, upper=0)
        self.gift = self._columns(2, *self.load.shape, upper=0)
        self.award = self._columns(*self.gift.shape, lower=-math.inf)
        for hour, (inflow, load) in enumerate(hours):
            for bus, column in zip(self.buses, self.load[:, hour], strict=True):
                inflow[bus].append((column, -1))
            self._add_hour(hour, inflow, load, required[:, hour])

    def cost(self):
        return self.program.solve().fun

    def slope(self, column, step, base):
        """Of the cost, from its `base`, as a column moves from 0 by `step`."""
        self.program.columns[column][1:3] = step, step
        slope = (self.cost() - base) / step
        self.program.columns[column][1:3] = 0, 0
        return slope

    def _columns(self, *shape, **bounds):
        return np.reshape([self.program.column(**bounds) for _ in range(math.prod(shape))], shape)

    def _add_hour(self, hour, inflow, load, required):
        program, terms, before = self.program, self.terms, {b: list(t) for b, t in inflow.items()}
        sent = {}
        for name, line in self.case.get("DC lines", {}).items():
            most = in_hour(line["Flow limit (MW)"], hour)
            back = in_hour(line.get("Reverse flow limit (MW)", most), hour)
            sent[name] = program.column(line.get("Cost ($/MW)", 0), -back, most)
            inflow[line["Source bus"]].append((sent[name], -1))
            inflow[line["Target bus"]].append((sent[name], line.get("Efficiency", 1)))
        paid = {
            key: program.column(
                min(penalty or 0, self.cap), upper=0 if penalty is None else math.inf
            )
            for key, penalty in angles._penalties(self.case, hour).items()
        }

        def add_network(inflow, load, widening):
            for key, own in angles._limits(program, self.case, hour, inflow, load, sent).items():
                for flow, lower, upper in own:
                    program.row([*flow, *times(1, [paid[key], *widening])], lower=lower)
                    program.row([*flow, *times(-1, [paid[key], *widening])], upper=upper)

        add_network(inflow, load, [])
        for d, sign in enumerate((1, -1)):
            held = np.column_stack([self.award[d, :, hour], self.gift[d, :, hour]])
            curve = terms["step_width"][d, hour], terms["step_price"][d, hour]
            row = [*times(1, held.ravel()), *self._shortfall(*curve), (self.asked[d, hour], -1)]
            program.row(row, lower=required[d])
            widening = []
            if "unmoved" in terms:
                last_resort = max(100 * curve[1][0], balance_penalty(self.case, hour))
                widening.append(program.column(min(last_resort, self.cap)))
                add_network(*self._deployed(d, hour, inflow, load, held, *widening), widening)
            self._limit_awards(d, hour, widening)
            if "zone_need" in terms:
                self._add_zones(d, sign, hour, before, load, held)

    def _shortfall(self, widths, prices):
        steps = zip([math.inf, *widths[1:]], prices, strict=True)
        return [(self.program.column(min(price, self.cap), upper=mw), 1) for mw, price in steps]

    def _limit_awards(self, d, hour, widening):
        stores = list(self.case.get("Storage units", {}).values())
        at = np.array([fields["Bus"] for fields in of_type(self.case, "Thermal") + stores])
        for bus, award in zip(self.buses, self.award[d, :, hour], strict=True):
            largest = self.day.award[:, at == bus, hour]
            self.program.row([(award, 1), *times(-1, largest[d])], upper=0)
            if widening:
                slack = widening * any(s["Bus"] == bus and self._may_lack(s, hour) for s in stores)
                self.program.row(times(1, [award, *largest[1 - d], *slack]), lower=0)

    def _may_lack(self, store, hour):
        """Whether the next hour's levels can be out of its reach, so that it has no award."""
        now, then = (
            rows.storage_in(store, h) for h in (hour, min(hour + 1, self.load.shape[1] - 1))
        )
        least = then["Minimum level (MWh)"] * then["Discharge efficiency"]
        falls = then["Maximum level (MWh)"] < now["Maximum level (MWh)"]
        return falls or least > then["Maximum charge rate (MW)"]

    def _deployed(self, d, hour, inflow, load, held, widening):
        """(The buses' terms, their load) once the awards `held` [bus, 2] are called."""
        program, sign = self.program, (1, -1)[d]
        share, offset = (self.terms[name][d, :, hour] for name in ("share", "offset"))
        displaced = offset.clip(0).sum()
        top = min(self.terms["step_price"][d, hour, 0], self.cap)
        left_out = program.column(top * displaced, upper=1)
        deployed = {
            bus: inflow[bus]
            + times(sign, held[n])
            + times(-sign * share[n], held.ravel())
            + [(left_out, sign * offset[n])]
            for n, bus in enumerate(self.buses)
        }
        for bus in self._first_buses_of_islands()[1:]:
            lent = program.column(lower=-math.inf)
            deployed[bus].append((lent, 1))
            deployed[self.buses[0]].append((lent, -1))
            for side in (1, -1):
                program.row([(lent, side), (widening, 1)], lower=0)
        return deployed, load + sign * (offset - offset.mean())

    def _first_buses_of_islands(self):
        joined = np.zeros((len(self.buses),) * 2)
        for line in self.case[angles.LINES].values():
            joined[self.buses.index(line["Source bus"]), self.buses.index(line["Target bus"])] = 1
        island = connected_components(joined, directed=False)[1]
        return [self.buses[n] for n in np.unique(island, return_index=True)[1]]

    def _add_zones(self, d, sign, hour, inflow, load, held):
        zone_of = {bus: fields["Zone"] for bus, fields in self.case["Buses"].items()}
        then = min(hour + 1, self.load.shape[1] - 1)
        ways = []  # (from, to, MW that leave, share that arrives)
        for line in self.case[angles.LINES].values():
            most = in_hour(line.get("Normal flow limit (MW)", math.inf), then)
            ends = zone_of[line["Source bus"]], zone_of[line["Target bus"]]
            ways += [(*ends, most, 1), (*ends[::-1], most, 1)]
        for line in self.case.get("DC lines", {}).values():
            most, ends = (
                line["Flow limit (MW)"],
                (zone_of[line["Source bus"]], zone_of[line["Target bus"]]),
            )
            ways.append((*ends, in_hour(most, then), line.get("Efficiency", 1)))
            ways.append((*ends[::-1], in_hour(line.get("Reverse flow limit (MW)", most), then), 1))
        for z, zone in enumerate(dict.fromkeys(zone_of.values())):
            inwards = sum(mw * share for start, end, mw, share in ways if start != end == zone)
            outwards = sum(mw for start, end, mw, _ in ways if zone == start != end)
            inside = np.array(list(zone_of.values())) == zone
            curve = (self.terms[f"zone_step_{name}"][d, z, hour] for name in ("width", "price"))
            row = [*times(1, held[inside].ravel()), *self._shortfall(*curve)]
            row += [(c, sign * a) for bus in inflow if zone_of[bus] == zone for c, a in inflow[bus]]
            need = self.terms["zone_need"][d, z, hour] - (inwards, outwards)[d]
            self.program.row(row, lower=need + sign * load[inside].sum())


def _capped(case, cap):
    """With the penalties on the balance and the reserves, and so storage's, lowered to `cap`."""
    balance, short = "Power balance penalty ($/MW)", "Shortfall penalty ($/MW)"
    spinning = {name: own for name, own in case["Reserves"].items() if own["Type"] == "spinning"}
    penalty = np.minimum(case["Parameters"][balance], cap).tolist()
    return case | {
        "Parameters": case["Parameters"] | {balance: penalty},
        "Reserves": {name: own | {short: min(own[short], cap)} for name, own in spinning.items()},
    }


def gain_at_prices(case, market, modes):
    """What thermal units and storage could gain at the `market`'s prices and its commitment, $."""
    unlimited = {"Amount (MW)": 1e4, "Shortfall penalty ($/MW)": 0}
    case = _capped(case, math.inf)
    case["Reserves"] = {name: own | unlimited for name, own in case["Reserves"].items()}
    with mock.patch.object(angles, "add_lines"):
        required = 0 * market.frp_requirement - 1e4
        program, day = markets.day_ahead(case, required, market.commitment, modes)
    units = [*of_type(case, "Thermal"), *case.get("Storage units", {}).values()]
    bus = [list(case["Buses"]).index(fields["Bus"]) for fields in units]
    thermal, stored = np.split(market.lmp[bus], [len(market.output)])
    award = np.reshape([program.column(lower=-math.inf) for _ in day.award.flat], day.award.shape)
    for at, column in np.ndenumerate(award):
        program.row([(column, 1), (day.award[at], -1)], upper=0)
        program.row([(column, 1), (day.award[1 - at[0], *at[1:]], 1)], lower=0)
    sold = [
        (day.output, thermal, market.output),
        (day.discharge, stored, market.storage_discharge),
        (day.charge, -stored, market.storage_charge),
        (day.held, market.reserve_price[:, None], market.reserve_award),
        (
            award,
            market.bus_frp_price[:, bus],
            np.hstack([market.frp_award, market.storage_frp_award]),
        ),
    ]
    for columns, price, _ in sold:
        for column, own in np.broadcast(columns, price):
            program.columns[column][0] -= own
    best = program.solve().fun
    for columns, _, scheduled in sold:
        program.fix(columns, scheduled, tolerance=1e-7)
    return program.solve().fun - best


def convex_hull_cost(case, load, within=None):
    """The least cost of `load` [bus, hour] from mixes of each unit's own schedules.

    The units have no ramp limits. Their schedules keep `within` a commitment, if there is one.
    """
    program, hours = Program(), range(load.shape[1])
    injections = [[] for _ in hours]
    for g, (unit, options) in enumerate(
        zip(of_type(case, "Thermal"), oracle.schedules(case), strict=True)
    ):
        allowed = [s for s in options if within is None or (within[g] >= s).all()]
        weights = [program.column(options[schedule]) for schedule in allowed]
        program.row(times(1, weights), 1, 1)
        for (schedule, weight), hour in itertools.product(
            zip(allowed, weights, strict=True), hours
        ):
            if schedule[hour]:
                mix = [program.column(cost) for cost in points(unit, "$", hour)]
                program.row([*times(1, mix), (weight, -1)], 0, 0)
                power = zip(mix, points(unit, "MW", hour), strict=True)
                injections[hour] += [(unit["Bus"], column, mw) for column, mw in power]
    for hour in hours:
        oracle._add_network(program, case, hour, load[:, hour], injections[hour], 1)
    return program.solve().fun
