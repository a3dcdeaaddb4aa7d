"""What the averages and their scores depend on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from erpflow.channels.pairs import mirror_pairs
from erpflow.measures.settings import Component, Keys
from erpflow.methods import MethodChoice
from erpflow.step import Who

if TYPE_CHECKING:
    from erpflow.recordings.survey import Session
    from erpflow.study.plan import Plan

Terms = list[tuple[float, list[str]]]  # each a weight, and the conditions pooled under it


@dataclass(frozen=True)
class Laterality:
    left: list[str]  # the conditions of the left side; a cell's others are of the right
    wave: str
    pairs: list[tuple[str, str]]


@dataclass(frozen=True)
class Filtering:
    window: tuple[float, float]
    channels: list[str]
    terms: Terms  # of the contrast whose pattern passes


@dataclass(frozen=True)
class Place:
    """Where a wave is measured: the mean of some channels, or else the global field power."""

    channels: tuple[str, ...] | None

    @property
    def is_gfp(self) -> bool:
        return self.channels is None

    def channels_of(self, eeg: list[str]) -> list[str]:
        return list(self.channels or eeg)


@dataclass(frozen=True)
class Scoring:
    design: dict[str, Terms]
    methods: list[MethodChoice]
    components: dict[str, Component]
    splits: list[int]
    min_trials: int
    bootstrap: int
    seed: int
    lateral: dict[str, Laterality] = field(default_factory=dict)  # by contrast
    regions: dict[str, list[list[str]]] = field(default_factory=dict)  # by component

    @property
    def places(self) -> list[Place]:
        found: list[Place] = []
        for name, component in self.components.items():
            alone = [[channel] for channel in component.channels if component.per_channel]
            sets = [component.channels, *alone, *self.regions.get(name, [])]
            found += [Place(tuple(channels)) for channels in sets]
            found += [Place(None)] * ("gfp" in component.measures)
        return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Sampling:
    """Which trials go into which scores, for the components that are no ERPs."""

    who: Who
    design: dict[str, Terms]
    lateral: list[str]
    splits: list[int]
    min_trials: int
    seed: int

    @classmethod
    def of(cls, plan: Plan, session: Session) -> Sampling:
        study = plan.study
        return cls(
            Who.of(session),
            {name: study.terms(name) for name in study.cell_names},
            [name for name in study.cell_names if study.sides(name)],
            splits_of(plan),
            study.epochs.min_trials,
            study.seed,
        )


def splits_of(plan: Plan) -> list[int]:
    return sorted({*plan.study.average.parts, *plan.requests.splits})


def region_label(channels: list[str]) -> str:
    """How the mean of these channels is named in scores.tsv."""
    return "+".join(channels)


def laterality_of(study: Keys, names: Iterable[str], eeg: list[str]) -> dict[str, Laterality]:
    """For those of the conditions and contrasts that are lateral."""
    return {
        name: Laterality(
            [left for side in sides for left in side.left], sides[0].wave, mirror_pairs(eeg)
        )
        for name in names
        if (sides := study.sides(name))
    }
