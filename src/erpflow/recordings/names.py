"""Channel names: which spellings mean one electrode."""

from collections.abc import Iterable

MOST_CHANNELS = 1024

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}


def find_channel(name: str, among: Iterable[str]) -> str | None:
    """The spelling of `name` in `among`, whatever its case and with T3-T6 as T7, T8, P7, P8.

    The closest spelling wins, since a few caps have both T3 and T7.
    """
    among = list(among)
    if name in among:
        return name
    for simplify in (_lower_case, _modern):
        wanted = simplify(name)
        for candidate in among:
            if simplify(candidate) == wanted:
                return candidate
    return None


def _lower_case(name: str) -> str:
    return name.strip().casefold()


def _modern(name: str) -> str:
    return _OLD_NAMES.get(_lower_case(name), _lower_case(name))
