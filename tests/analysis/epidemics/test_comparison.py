import json

import pandas as pd
import pytest

from crosspath import InputError, charts, compare, rank, simulate, sweep
from crosspath.reporting.parts import drawn_data
from tests.analysis.networks import network_of
from tests.analysis.test_charts import svg_of

OPTIONS = {"rate": "2/h", "runs": 1000, "seed": 3}
SCENARIOS = {
    "Random": {"vaccinate": 0.3},
    "Degree": {"vaccinate": 0.3, "vaccinate_by": "degree"},
    "Milder": {"rate": "1/h"},
}


@pytest.fixture(scope="module")
def comparison(school):
    return compare(school, SCENARIOS, **OPTIONS)


def test_each_scenario_is_its_own_simulation_from_the_same_first_cases(school, comparison):
    starts = comparison.outbreaks["baseline"].to_frame()[["first_case", "start_s"]]
    for name, change in SCENARIOS.items():
        found = comparison.outbreaks[name].to_frame()
        assert found.equals(simulate(school, **OPTIONS | change).to_frame())
        assert found[["first_case", "start_s"]].equals(starts)
    assert (comparison.table["averted_low"][1:] > 0).all()
    assert json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["seed"] == 3


@pytest.mark.parametrize(
    ("baseline", "change"), [({"rate": "0/h"}, {"p": 1}), ({"p": 0, "slot": "1m"}, {"rate": "9/s"})]
)
def test_a_scenario_may_state_transmission_in_another_way(baseline, change):
    network = network_of((0, 20, "a", "b"))
    found = compare(network, {"Other": change}, model="si", runs=9, **baseline)
    assert found.table["mean_size"].tolist() == [1, 2]


def test_a_measure_vaccinates_those_whom_it_ranks_highest(school, comparison):
    ranking, found = rank(school, by="degree"), comparison.outbreaks["Degree"]
    assert (found.risk.set_index("person")["score"][ranking["person"][:30]] == 0).all()
    by_table = simulate(school, vaccinate=0.3, vaccinate_by=ranking, **OPTIONS)
    assert (by_table.sizes == found.sizes).all()


def test_intervals_hold_the_true_value_95_times_in_100():
    network, change = network_of((0, 20, "a", "b")), {"half": {"vaccinate": 0.5}}
    truth = {"mean_size": 1.3, "large_share": 0.3, "averted": 0.3, "reduction": 0.3 / 1.6}
    options = {"p": 0.6, "infectious": "fixed:1d", "runs": 200, "threads": 1}
    rows = [compare(network, change, seed=n, **options).table.iloc[1] for n in range(150)]
    for name, value in truth.items():
        covered = sum(row[f"{name}_low"] <= value <= row[f"{name}_high"] for row in rows)
        assert 133 <= covered <= 149, name


def test_a_sweep_has_every_combination(school):
    calls, vary = [], {"p": [0.01, 0.02], "infectious": ["exp:1d", "exp:2d"]}
    table = sweep(school, vary, runs=300, seed=1, progress=lambda *done: calls.append(done))
    assert table[["p", "infectious"]].iloc[2].tolist() == [0.02, "exp:1d"]
    expected = simulate(school, p=0.02, infectious="exp:1d", runs=300, seed=1)
    assert table["mean_size"][2] == expected.mean_size
    assert calls[-1] == (1200, 1200)
    assert "exp:2d" in svg_of(charts.sweep_sizes(table))


def test_a_bad_scenario_is_named_before_any_is_run(school):
    with pytest.raises(InputError, match="Late: trace starts") as refusal:
        compare(school, SCENARIOS | {"Late": {"trace": 1}}, progress=pytest.fail)
    assert refusal.value.field == "trace"


def test_charts_draw_and_name_nobody(school, comparison):
    outbreaks = comparison.outbreaks["baseline"]
    for chart, text in [
        (charts.scenario_sizes(comparison), "Degree"),
        (charts.scenario_curves(comparison), "Milder"),
        (charts.outbreak_sizes(outbreaks), f"{outbreaks.large_share:.1%} were large"),
        (charts.extinction_times(outbreaks), f"{outbreaks.still_running_share:.1%}"),
        (charts.secondary_cases(outbreaks), f"{outbreaks.mean_secondary_cases:.2f} others"),
        (charts.transmission_tree(outbreaks), f"{outbreaks.sizes[outbreaks.typical_run]} infected"),
    ]:
        assert text in svg_of(chart)
        specification = chart.to_json()
        assert not [person for person in school.people.index if person in specification]


@pytest.mark.parametrize("options", [{"model": "si", "p": 0}, {"first_cases": 0, "imports": "0/d"}])
def test_charts_cope_with_outbreaks_that_never_spread(school, options):
    outbreaks = simulate(school, runs=5, seed=1, **options)
    for name in ("outbreak_sizes", "extinction_times", "secondary_cases", "transmission_tree"):
        assert "<text" in svg_of(getattr(charts, name)(outbreaks))


@pytest.mark.parametrize(
    ("values", "title", "places"),
    [
        (["0.5/h", "1/h", "96/d"], "option (per hour)", [0.5, 1, 4]),
        (["0s", "12h", "3d"], "option (days)", [0, 0.5, 3]),
        (["exp:6h", "exp:1d"], "option (mean hours)", [6, 24]),
        (["exp:2d", "fixed:2d"], "option", ["exp:2d", "fixed:2d"]),
    ],
)
def test_a_sweeps_amounts_are_drawn_to_scale(values, title, places):
    sizes = dict.fromkeys(["mean_size", "mean_size_low", "mean_size_high"], 1)
    chart = charts.sweep_sizes(pd.DataFrame({"option": values, **sizes}))
    assert chart.layer[0].encoding.x["title"] == title
    assert drawn_data(chart)["x"].tolist() == pytest.approx(places)


def test_a_scenario_must_be_a_mapping(school):
    with pytest.raises(InputError, match="to its options, as in"):
        compare(school, {"Isolate": "isolate=0.7"})
