from erpflow.arrays import Floats

AT_ONCE: int

def filter_both_ways(
    signals: Floats,
    slopes: Floats,
    ramp: Floats,
    sections: Floats,
    settled: Floats,
    before: Floats,
    after: Floats,
    state: Floats,
) -> None: ...
