"""The kinds of scheme. A new kind is one module and one line in `KINDS`."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from ledger.schemes.base import Scheme
from ledger.schemes.defined_benefit import DefinedBenefit
from ledger.schemes.euro import EuroAccount
from ledger.schemes.notional import NotionalAccount
from ledger.schemes.points import ContributionPoints, SalaryPoints
from ledger.schemes.settings import STORED, BadSettings, Problem, blame
from ledger.text import nearest

# By `kind`, then by `earning` where a kind has several forms; the first form is the default.
KINDS: Mapping[str, Mapping[str, type[Scheme]]] = {
    "euro": {"": EuroAccount},
    "points": {"salary": SalaryPoints, "contributions": ContributionPoints},
    "notional": {"": NotionalAccount},
    "defined-benefit": {"": DefinedBenefit},
}


def scheme_from(settings: Mapping[str, Any], *, stored: bool = False) -> Scheme:
    """The scheme that `settings` describe. Refuses with `BadSettings`."""
    forms = KINDS[_choice(settings, "kind", list(KINDS), None)]
    first = next(iter(forms))
    model = forms[first and _choice(settings, "earning", list(forms), first)]
    try:
        return model.model_validate(settings, context=STORED if stored else None)
    except ValidationError as error:
        raise BadSettings(*explain(error, list(model.model_fields))) from None


def _choice(settings: Mapping[str, Any], name: str, choices: list[str], default: str | None) -> str:
    value = settings.get(name, default)
    listed = ", ".join(choices)
    if value is None:
        raise BadSettings(blame(name, f"is missing: give one of {listed}"))
    if value not in choices:
        near = nearest(str(value), choices)
        raise BadSettings(
            blame(name, f'= "{value}" is not one of {listed}: the nearest is "{near}"')
        )
    return str(value)


def is_a_setting(name: str) -> bool:
    """Of any kind of scheme."""
    return any(name in kind.model_fields for forms in KINDS.values() for kind in forms.values())


def explain(error: ValidationError, names: list[str]) -> Iterator[Problem]:
    """pydantic's findings, in the words of a settings file."""
    for finding in error.errors():
        place = finding["loc"]
        name = ".".join(str(part + 1 if isinstance(part, int) else part) for part in place)
        message = finding["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if finding["type"] == "missing":
            yield blame(name, "is missing: add it")
        elif finding["type"] == "extra_forbidden" and len(place) == 1:
            why = "does not apply here" if is_a_setting(name) else "is not a setting"
            yield blame(name, f"{why}: the nearest right name is `{nearest(name, names)}`")
        elif finding["type"] == "extra_forbidden":
            yield blame(name, "is not a setting: remove it")
        elif finding["type"] == "int_type" and str(finding["input"]).isdigit():
            yield blame(name, f'= "{finding["input"]}" is text: remove the quotes')
        elif place:
            hint = " (a rate of 1.6% is 0.016)" if name.endswith("rate") else ""
            # A key that is refused may be a private one, pasted by mistake.
            typed = "" if place[0] == "signers" else f" = {finding['input']}"
            yield Problem(name, f"`{name}`{typed}: {message}{hint}")
        else:
            yield Problem("", message)
