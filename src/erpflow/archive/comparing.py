"""Compare two versions of a table."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

RELATIVE, ABSOLUTE = 1e-4, 1e-6
_LABELS = ("subject", "session", "run", "name", "condition")  # 01 is not 1


def table_differences(archived: Path, repeated: Path) -> Iterator[str]:
    """A sentence for each column that differs. A column that only the new table has is no fault."""
    if not repeated.exists():
        yield f"{archived.name}: the study does not make this table."
        return
    try:
        old, new = (
            pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
            for path in (archived, repeated)
        )
    except ValueError:
        yield f"{archived.name}: the archive's copy is no table."
        return
    if len(old) != len(new):
        yield f"{archived.name}: {len(old)} rows in the archive, and {len(new)} now."
        return
    for column in old:
        if column not in new:
            yield f"{archived.name}: the column {column} is no longer made."
            continue
        same = (old[column] == new[column]).to_numpy()
        if column not in _LABELS:
            now, then = (
                pd.to_numeric(own[column], errors="coerce").to_numpy(float) for own in (new, old)
            )
            same = same | np.isclose(now, then, rtol=RELATIVE, atol=ABSOLUTE)
        if not same.all():
            row = int(same.argmin())
            yield (
                f"{archived.name}: {column} differs in {(~same).sum()} of {len(old)} rows; on line "
                f"{row + 2} it was {old[column][row]} and is now {new[column][row]}."
            )
