import pickle
from pathlib import Path

import polyexpr
import pytest

SERVICE = Path(__file__).parents[2] / "examples" / "service"


def test_a_module_gives_its_values_after_a_pickle():
    module = pickle.loads(pickle.dumps(polyexpr.compile_module(SERVICE)))
    assert (module.variables, module.outputs) == (["environment", "zones"], ["name"])
    assert module.eval({"zones": ["c"]})["locals"] == {"subnets": {"c": "10.0.0.0/24"}}
    assert module.output("name", {"environment": "prod"}) == "web-prod"


def test_a_failed_validation_has_its_place():
    module = polyexpr.compile_module(SERVICE)
    [failure] = module.validate({"environment": "qa"})
    assert (failure["variable"], failure["file"], failure["line"]) == ("environment", "main.tf", 6)
    with pytest.raises(polyexpr.Error, match="not qa"):
        module.resources({"environment": "qa"})


def test_resources_take_assumptions():
    listed = polyexpr.compile_module(SERVICE).resources(assume={"data.acme_image.base": {"id": "i-1"}})
    [server] = [it for it in listed if it["address"] == 'acme_server.web["a"]']
    assert server["arguments"]["image"] == {"value": "i-1", "file": "main.tf", "line": 27}


def test_limits_cover_modules():
    limits = pickle.loads(pickle.dumps(polyexpr.Limits(instances=1)))
    with pytest.raises(polyexpr.Error, match="instance"):
        polyexpr.compile_module(SERVICE, limits=limits).resources()
