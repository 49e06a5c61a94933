"""A page that is forwarded names the files that it came from, but not their folders."""

import re

import pytest

import tierwise

pytestmark = pytest.mark.filterwarnings("ignore::tierwise.errors.InputWarning")
MARKET = {"size": 5000, "valuation": {"distribution": "uniform", "low": 0, "high": 20}}
PAGES = {
    "solve": lambda plans: tierwise.solve(plans, MARKET),
    "sweep": lambda plans: tierwise.sweep(plans, MARKET, {"size": [1000, 2000]}, workers=1),
    "rollout": lambda plans: tierwise.rollout(plans, MARKET, current=plans, grace=0),
    "advise": lambda plans: tierwise.advise(plans, {"size": 5000}, 1.0),
}


@pytest.mark.parametrize("feature", PAGES)
def test_a_warning_shows_no_folder(tmp_path, feature):
    plans = tmp_path / "next year" / "plans.csv"
    plans.parent.mkdir()
    plans.write_text("name,quality,price,cost,customers\nLite,1,9,1,500\nPro,2,20,2,2250\nTotal,,,,2750\n")
    page = PAGES[feature](plans).to_html()
    assert any(words.startswith("plans.csv, row 4") for words in re.findall('class="caution">(.*?)<', page))
    assert "next year" not in page
