from erpflow.arrays import Floats

PADDING: int

def limit_vector_width(doubles: int) -> None: ...
def corwacfm(
    x: Floats,
    n_times: int,
    v: Floats,
    w: Floats,
    by_time: Floats,
    by_epoch: Floats,
    m: float,
    c: float,
    delta: float,
    thesis: bool,
    tolerance: float,
    most_passes: int,
) -> bool: ...
