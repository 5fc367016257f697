"""The assignments of a MATPOWER file. It is never run: all but unit conversions is refused."""

import re

from frp_decomp.errors import InputError
from frp_decomp.io.matpower.assignment import CONTINUED, Assignment, line_ends
from frp_decomp.io.matpower.conversions import Conversions, NotAConversionError
from frp_decomp.limits import check_limit

_STRING = r"""'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_NOISE = re.compile(rf"{_STRING}|(?P<comment>[%#].*)|(?P<continued>\.\.\..*\n)")
_BETWEEN = re.compile(r"[\s;,]*+")
_FUNCTION = re.compile(r"function\s+\[?\s*(\w+)\s*\]?\s*=[ \t]*[\w.-]+[ \t]*(?:\([ \t]*\))?")
_END = re.compile(r"(?:(?:return|endfunction|end)\b[\s;]*+)*+\Z")
_ASSIGNMENT = re.compile(
    r"(?P<variable>\w++)\.(?P<field>[\w.]++)[ \t\v]*=[ \t\v]*"
    rf"(?P<value>\[[^\[\]]*+\]|\{{(?:{_STRING}|[^'\"{{}}])*+\}}|{_STRING}|[-+]?[\d.]++(?:[eE][-+]?\d+)?)"
    r"[ \t\v]*(?=[;,\n]|\Z)"
)
_STATEMENT = re.compile(r"[^;\n]*+;?")
_MOST_CONVERSIONS, _LONGEST_CONVERSION = 200, 1000  # statements, and characters in one


def read_assignments(text: str, source: str) -> dict[str, Assignment]:
    """By the name of the field, with their units converted."""
    code = _NOISE.sub(_without_noise, _without_block_comments(text.replace(CONTINUED, " ")))
    found: dict[str, Assignment] = {}
    position = _end_of(_BETWEEN, code, 0)
    function = _FUNCTION.match(code, position)
    if function:
        position = _end_of(_BETWEEN, code, function.end())
    line, variable = 1 + line_ends(code[:position]), function[1] if function else "mpc"
    conversions, converted = Conversions(variable, found), 0
    while not _END.match(code, position):
        match = _ASSIGNMENT.match(code, position)
        if match and match["variable"] == variable:
            field, start = match["field"], line + line_ends(code[position : match.start("value")])
            assignment = Assignment(source, f"{variable}.{field}", start, match["value"])
            if field in found:
                raise InputError(f"{assignment.place}: is also set in line {found[field].line}")
            found[field], end = assignment, match.end()
        else:
            place, converted = f"{source}: line {line}", converted + 1
            check_limit(place, converted, _MOST_CONVERSIONS, "statements of code")
            end = _end_of(_STATEMENT, code, position)
            _convert(conversions, code[position:end], place, variable)
        end = _end_of(_BETWEEN, code, end)
        line, position = line + line_ends(code[position:end]), end
    return found


def _convert(conversions: Conversions, statement: str, place: str, variable: str) -> None:
    try:
        if len(statement) > _LONGEST_CONVERSION:
            raise NotAConversionError
        conversions.apply(statement.removesuffix(";"))
    except NotAConversionError as error:
        shown = statement[:60].replace(CONTINUED, " ").strip()
        reason = f" ({error})" if str(error) else ""
        raise InputError(
            f"{place}: {shown!r} is not a whole, plain assignment such as {variable}.bus = [...], "
            f"nor a conversion of units{reason}. Code is not run, as it may change the data: write "
            "the case out with MATPOWER's savecase"
        ) from None


def _end_of(pattern: re.Pattern[str], code: str, position: int) -> int:
    match = pattern.match(code, position)
    return match.end() if match else position


def _without_noise(match: re.Match[str]) -> str:
    return "" if match["comment"] else CONTINUED if match["continued"] else match[0]


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() in ("%}", "#}")
    return "\n".join(lines)
