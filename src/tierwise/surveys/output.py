"""The JSON of a fit."""

from copy import deepcopy
from dataclasses import asdict
from typing import Any

from tierwise.model.market import is_plain
from tierwise.results.answer import SCHEMA
from tierwise.surveys.conjoint.fit import Conjoint
from tierwise.surveys.conjoint.market import worths
from tierwise.surveys.estimation.bootstrap import parameters
from tierwise.surveys.estimation.estimate import Estimate
from tierwise.surveys.estimation.study import LEVEL


def fit_data(found: Estimate | Conjoint) -> dict[str, Any]:
    findings = found.findings
    return {
        "schema": SCHEMA,
        "layout": findings.layout,
        "columns": [column._asdict() for column in findings.columns],
        "respondents": _whole(found.study.count.sum() if isinstance(found, Estimate) else len(found.utilities.weight)),
        "left_out": {cause: _whole(count) for cause, count in findings.left_out.items()},
        **(_of_valuation(found) if isinstance(found, Estimate) else _of_respondents(found)),
        "market": found.market.to_dict() if is_plain(found.market) else None,
        "assumptions": list(findings.assumptions),
        "notes": list(findings.warnings),
    }


def _whole(count: float) -> float:
    return float(count) if count % 1 else int(count)


def _of_valuation(found: Estimate) -> dict[str, Any]:
    findings, intervals, valuation = found.findings, found.intervals, found.market.to_dict()["valuation"]
    data = {
        "quality": found.setting.quality,
        "adoption": found.setting.adoption,
        "distribution": found.curve and found.curve.name,
        "valuation": valuation if isinstance(valuation, dict) else None,
        "log_likelihood": found.log_likelihood,
        "parameters": parameters(found.curve, found.reading),
        "intervals": intervals and intervals.ends,
        "bootstrap": intervals.draws if intervals else 0,
        "seed": intervals and intervals.seed,
        "level": LEVEL,
        "ranking": [one._asdict() for one in found.ranking],
        "demand": [one._asdict() for one in found.demand],
        "qualities": found.reading.qualities,
        "explained": findings.explained,
        "agreement": findings.agreement,
        "price_points": findings.price_points,
    }
    return deepcopy(data)


def _of_respondents(found: Conjoint) -> dict[str, Any]:
    utilities = found.utilities
    return {
        "draws": len(utilities.values),
        "worths": [one._asdict() for one in worths(utilities)],
        "features": [one._asdict() for one in found.features],
        "price_range": utilities.prices and [utilities.prices.low, utilities.prices.high],
        "today": found.level and asdict(found.level),
        "choices": found.checks and asdict(found.checks),
    }
