"""The kinds of option that features and models share."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

Band = tuple[float, float]


def _rising(bands: list[Band]) -> list[Band]:
    if any(low >= high for low, high in bands) or len(set(bands)) < len(bands):
        raise ValueError("each band must rise, and stand once")
    return bands


Bands = Annotated[
    list[tuple[PositiveFloat, PositiveFloat]],
    AfterValidator(_rising),
    Field(min_length=1, description="Edges in Hz. Bands are filtered before samples are cut."),
]
Order = Annotated[int, Field(ge=1, le=10, description="Of each band's Butterworth filter.")]
Folds = Annotated[int, Field(ge=2)] | Literal["all"]
