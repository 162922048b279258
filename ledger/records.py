"""The base of everything that is stored as JSON."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer

# Stored as text in plain notation, so that no reader takes it through a float.
Number = Annotated[Decimal, PlainSerializer(lambda value: f"{value:f}", when_used="json")]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
