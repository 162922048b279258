"""The model's settings and facts, as the files that an operator would import."""

import json
from decimal import Decimal
from fractions import Fraction


def text(value):
    if isinstance(value, Fraction):
        return f"{Decimal(value.numerator) / value.denominator:f}"
    return "" if value is None else str(value)


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name} = {_toml(one)}" for name, one in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else text(value)


def scheme_file(first_year, schemes):
    lines = ['name = "A test"', f"first_year = {first_year}"]
    for scheme, settings in schemes.items():
        lines.append(f"[schemes.{scheme}]")
        lines += [f"{name} = {_toml(one)}" for name, one in settings.items() if one is not None]
    return "\n".join(lines) + "\n"


def _rows(kind, key, value):
    match kind:
        case "members":
            yield {"member_id": key, "birth_date": value}
        case "deaths":
            yield {"member_id": key, "date": value}
        case "opening":
            yield {"member_id": key[0], "scheme": key[1], **value._asdict()}
        case "salaries":
            identity = zip(("member_id", "scheme", "year", "employer"), key, strict=True)
            yield dict(identity) | value._asdict()
        case "retirements":
            yield {"member_id": key[0], "scheme": key[1], "date": key[2], "share": value}
        case "parameters":
            yield {"year": key[0], "scheme": key[1], key[2]: value}
        case "mortality":
            for sex, deaths in value.items():
                for age, q in deaths.items():
                    yield {"year": key, "sex": sex, "age": age, "qx": q}
        case "conversion":
            for age, figure in value[1].items():
                yield {"scheme": key[0], "year": key[1], "age": age, value[0]: figure}


def csv_file(kind, facts):
    rows = [row for key, value in facts.items() for row in _rows(kind, key, value)]
    columns = list({name: None for row in rows for name in row})
    lines = [columns, *([text(row.get(name)) for name in columns] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)
