"""What each unit is paid."""

import numpy as np

from frp_decomp.horizon_words import HorizonWords
from frp_decomp.report.chart import Chart, Section, Table, bar_panel, number
from frp_decomp.results.study_result import StudyResult

_MOST_DRAWN, _MOST_LISTED = 10, 300
_COLUMNS = {
    "day_ahead_energy": "Day-ahead energy",
    "frp": "FRP",
    "reserve": "Reserves",
    "real_time": "Real-time deviations",
    "uplift": "Uplift",
    "payment": "Payment",
    "cost": "Cost",
}


def section(result: StudyResult) -> Section:
    case, span = result.case, HorizonWords(result.case.hours).span
    names = case.unit_names + case.renewable_names + case.storage_names
    means = {  # by field and method: [unit], $ over the horizon
        field: {m: getattr(own, field).mean(axis=0) for m, own in result.settlements.items()}
        for field in _COLUMNS
        if field != "reserve" or case.reserve_names
    }

    def largest(field: str, count: int) -> list[int]:
        size = np.abs(list(means[field].values())).max(axis=0)
        return np.argsort(-size, kind="stable")[: min(count, np.sum(size >= 0.005))].tolist()

    panels = [
        bar_panel(
            _COLUMNS[field],
            f"Mean ($/{span})",
            [names[unit] for unit in units],
            {method: own[units] for method, own in means[field].items()},
        )
        for field in ("payment", "uplift", "frp", "reserve")
        if field in means and (units := largest(field, _MOST_DRAWN))
    ]
    if not panels:
        return Section("Settlement", ["No unit is paid anything."])
    chart = Chart(
        name="settlement",
        title="Settlement by unit",
        caption=f"Each panel has the units that get the most, up to {_MOST_DRAWN} of them. The "
        "payment includes the other panels' amounts.",
        panels=panels,
    )
    listed = largest("payment", _MOST_LISTED)
    table = Table(
        title=f"Each unit, mean per {span}",
        header=["Unit", "Method", *(f"{_COLUMNS[field]} ($)" for field in means)],
        rows=[
            [names[unit], method, *(number(own[method][unit]) for own in means.values())]
            for unit in listed
            for method in result.settlements
        ],
        text_columns=2,
        folded=True,
        note=f"The {len(listed)} that are paid the most, of {len(names)}. All are in "
        "unit_settlement.csv." * (len(listed) < len(names)),
    )
    return Section("Settlement", [chart, table])
