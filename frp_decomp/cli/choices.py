"""The values that options take, as --help lists them and the shell completes them."""

from collections.abc import Callable
from typing import Any, Literal, get_args, get_origin

from frp_decomp.cli.repeats import WarningOfRepeats
from frp_decomp.method_names import ALL, DESIGNS, METHOD_DESCRIPTIONS, WITH_DESIGNS
from frp_decomp.settings import Settings

# The keys of the reader's IGNORABLE. Importing that would make --help wait for numpy.
IGNORABLE_KINDS = {
    "reserves": "Reserve requirements.",
    "contingencies": "Line outages that the dispatch has to withstand.",
    "storage": "Storage units.",
    "price-sensitive-loads": "Loads that bid a price.",
    "renewables": "Wind, solar and other units that follow a profile.",
}
_METHODS = {
    **METHOD_DESCRIPTIONS,
    ALL: "Those above, with damc-95 for damc-P",
    **{name: table["description"] for name, table in DESIGNS.items()},
    WITH_DESIGNS: "All of the above. A study file defines more, each as [method.NAME]",
}
_LISTED = {
    "methods": ("Methods for --methods", _METHODS),
    "ignore": ("Kinds for --ignore", IGNORABLE_KINDS),
}


class ListingChoices(WarningOfRepeats):
    """A command whose help ends with the methods and kinds that its options take."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """Write the end of the help to click's `formatter`, in the context `ctx`."""
        for option, (title, descriptions) in _LISTED.items():
            if any(parameter.name == option for parameter in self.params):
                with formatter.section(title):
                    formatter.write_dl(list(descriptions.items()))
        super().format_epilog(ctx, formatter)


def completer(option: str) -> Callable[[str], list[str]] | None:
    """What completes the value of `option`, by its Python name. With None, the shell offers files.

    Typer keeps those of the offered words that begin with what is typed.
    """
    if option in _LISTED:
        return lambda incomplete: _longer_lists(option, incomplete)
    if option.endswith("time_marks"):
        return lambda incomplete: ["start", "end"]
    field = Settings.model_fields.get(option)
    if field and get_origin(field.annotation) is Literal:
        return lambda incomplete: list(get_args(field.annotation))
    return None


def _longer_lists(option: str, typed: str) -> list[str]:
    """The comma-separated list that is `typed`, ending in each name that it does not have yet."""
    *earlier, _ = typed.split(",")
    # The help's damc-P stands for every confidence level, so offer the usual one.
    names = [name.replace("-P", "-95") for name in _LISTED[option][1]]
    names = [name for name in names if not earlier or name not in (ALL, WITH_DESIGNS)]
    return [",".join([*earlier, name]) for name in names if name not in earlier]
