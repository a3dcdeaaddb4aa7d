"""The two networks' options. Their estimators load scikit-learn, so they have their own files."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from erpflow.decoding.models.model import Model, Task
from erpflow.methods import OneOrMore

SPREADS = [0.1, 0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5]
LEAKS, RADII = [0.1, 0.4, 1.0], [0.1, 0.9, 2.0]


def pnn(
    task: Task,
    *,
    spread: Annotated[
        list[PositiveFloat],
        OneOrMore,
        Field(min_length=1, description="The distance at which a kernel has half its height."),
    ] = SPREADS,
) -> Model:
    """Probabilistic neural network: a sum of Gaussian kernels for each class. For classes."""
    from erpflow.decoding.models.kernelsum import KernelSum

    return Model(KernelSum(), {"spread": spread})


def echo_state(
    task: Task,
    *,
    units: Annotated[int, Field(ge=10, le=2000, description="In the reservoir.")] = 200,
    density: Annotated[float, Field(gt=0, le=1, description="Of its connections.")] = 0.01,
    leak: Annotated[
        list[Annotated[float, Field(gt=0, le=1)]],
        OneOrMore,
        Field(min_length=1, description="The share of the state that each sample replaces."),
    ] = LEAKS,
    radius: Annotated[
        list[PositiveFloat], OneOrMore, Field(min_length=1, description="The spectral radius.")
    ] = RADII,
    ridge: Annotated[float, Field(gt=0, description="The read-out's penalty.")] = 10,
    smooth: Annotated[
        int, Field(ge=1, le=100, description="Take the mean of this many latest outputs.")
    ] = 1,
) -> Model:
    """Echo state network. Its state starts anew with each run, and never at a change of target."""
    from erpflow.decoding.models.echostate import EchoState

    network = EchoState(bool(task.n_classes), units, density, 1, 1, ridge, smooth, task.seed)
    return Model(network, {"leak": leak, "radius": radius}, scaled=False, sequential=True)
