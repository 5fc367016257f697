"""A warning for an option that is given twice, since only its last value counts."""

from collections.abc import Iterator, Sequence
from typing import Any

from typer.core import TyperCommand

from frp_decomp.cli import display

_LISTS = ("methods", "ignore", "seeds")


class WarningOfRepeats(TyperCommand):
    """A command that warns when a later value of an option replaces an earlier one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse the words `args` into click's context `ctx`, and give those that are left."""
        words = list(args)  # parsing uses them up
        rest = super().parse_args(ctx, args)
        if ctx.resilient_parsing:  # the shell is completing a line that is not finished
            return rest
        if warnings := list(_lost_values(self.params, words)):
            from frp_decomp.parallel import get_world

            for warning in warnings if get_world().is_root else ():
                display.Terminal().warning(warning)
        return rest


def _lost_values(parameters: Sequence[Any], words: list[str]) -> Iterator[str]:
    """`words` have been parsed, so each option that takes a value has one."""
    options = {flag: p for p in parameters for flag in (*p.opts, *p.secondary_opts)}
    given: dict[str, list[str]] = {}  # by option, as it was written each time
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            break
        flag, equals, value = word.partition("=")
        if not flag.startswith("--") or (option := options.get(flag)) is None:
            continue
        written = flag if option.is_flag else f"{flag} {value if equals else next(remaining)}"
        if not option.multiple:
            given.setdefault(option.name, []).append(written)
    for name, (*earlier, last) in given.items():
        hint = "; list them all at once, with commas" * (name in _LISTS)
        for lost in dict.fromkeys(earlier):
            if lost != last:
                yield f"{lost} has no effect: the later {last} replaces it{hint}"
