from erpflow.arrays import Floats

PADDING: int

def limit_vector_width(doubles: int) -> None: ...
def corwacfm(
    epochs: Floats,
    wave: Floats,
    weights: Floats,
    m: float,
    c: float,
    delta: float,
    thesis: bool,
    tolerance: float,
    most_passes: int,
) -> bool: ...
def wacfm(
    x: Floats,
    n_times: int,
    v: Floats,
    w: Floats,
    total: Floats,
    raw: Floats,
    m: float,
    square: bool,
    epsilon: float,
    tolerance: float,
    most_passes: int,
) -> bool: ...
def residual_sizes(x: Floats, n_times: int, v: Floats, work: Floats, sizes: Floats) -> None: ...
def downweigh(
    x: Floats,
    n_times: int,
    v: Floats,
    w: Floats,
    work: Floats,
    reach: int,
    local_limit: float,
    whole_limit: float,
    spike_limit: float,
    tolerance: float,
    most_passes: int,
) -> bool: ...
def fit_mixture(
    scores: Floats,
    noise: Floats,
    shares: Floats,
    level: float,
    variance: float,
    least_share: float,
    responding: Floats,
) -> tuple[float, float]: ...
def medians(x: Floats, out: Floats) -> None: ...
def all_finite(epochs: Floats) -> bool: ...
