"""Which versions of a product to offer, and at what prices, when it is worth more the more people use it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tierwise.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from tierwise.api.batch import Batch, batch
    from tierwise.api.calibrate import Calibration, calibrate
    from tierwise.api.explanation import Explanation
    from tierwise.api.fit import Fit, fit
    from tierwise.api.launch import Launch, launch
    from tierwise.api.result import Result
    from tierwise.api.solve import evaluate, solve
    from tierwise.api.sweep import Sweep, sweep
    from tierwise.api.uncertainty import Uncertainty
    from tierwise.model.market import Market

# Each name loads its module when first used, so that a command pays only for what it needs.
_HOMES = {
    "Batch": "api.batch",
    "Calibration": "api.calibrate",
    "Explanation": "api.explanation",
    "Fit": "api.fit",
    "Launch": "api.launch",
    "Market": "model.market",
    "Result": "api.result",
    "Sweep": "api.sweep",
    "Uncertainty": "api.uncertainty",
    "batch": "api.batch",
    "calibrate": "api.calibrate",
    "evaluate": "api.solve",
    "fit": "api.fit",
    "launch": "api.launch",
    "solve": "api.solve",
    "sweep": "api.sweep",
}

__all__ = [
    "Batch",
    "Calibration",
    "Explanation",
    "Fit",
    "InfeasibleError",
    "InputError",
    "Launch",
    "Market",
    "Result",
    "Sweep",
    "Uncertainty",
    "batch",
    "calibrate",
    "evaluate",
    "fit",
    "launch",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return sorted(__all__)
