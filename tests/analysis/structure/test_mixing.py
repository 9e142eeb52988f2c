import numpy as np
import pandas as pd
import pytest

from crosspath import InputError, structure
from tests.analysis.networks import network_of, rows_of

DAY = 86_400
GROUPS = {"a": {"group": "x"}, "b": {"group": "x"}, "c": {"group": "y"}, "d": {"group": "x"}}


@pytest.fixture
def network():
    return network_of(
        (0, 600, "a", "b"),
        (0, 60, "a", "c"),
        (3 * DAY, 3 * DAY + 120, "a", "c"),
        people=GROUPS,
    )


@pytest.mark.parametrize(
    ("of", "per", "cells"),
    [
        ("contact_s", None, [600, 180, 180, 0]),
        ("contact_s", "person", [400, 60, 180, 0]),
        ("contact_s", "person_day", [200, 30, 90, 0]),
        ("contacts", None, [1, 2, 2, 0]),
        ("contacts", "person", [2 / 3, 2 / 3, 2, 0]),
        ("contacts", "person_day", [1 / 3, 1 / 3, 1, 0]),
        ("pairs", None, [1, 1, 1, 0]),
        ("pairs", "possible_pair", [1 / 3, 1 / 3, 1 / 3, np.nan]),
    ],
)
def test_each_matrix(network, of, per, cells):
    matrix = structure.contact_matrix(network, of=of, per=per)
    assert matrix.index.tolist() == matrix.columns.tolist() == ["x", "y"]
    assert matrix.to_numpy().ravel().tolist() == pytest.approx(cells, nan_ok=True)


def test_people_of_no_group_have_a_row_but_are_neither_within_nor_between():
    network = network_of(
        (0, 20, "a", "b"), (0, 40, "a", "c"), (0, 60, "a", "p"), (0, 80, "p", "q"), people=GROUPS
    )
    assert structure.contact_matrix(network).loc["(unknown)"].tolist() == [80, 60, 0]
    assert rows_of(structure.within_groups(network).contacts) == [(0, 20, "a", "b")]
    assert rows_of(structure.between_groups(network).contacts) == [(0, 40, "a", "c")]


def test_cosine_similarity_matches_groups_by_name():
    first = pd.DataFrame([[3, 0], [0, 4]], index=["x", "y"], columns=["x", "y"])
    assert structure.cosine_similarity(first, 2 * first.iloc[::-1, ::-1]) == pytest.approx(1)
    assert structure.cosine_similarity(first, first.loc[["y"], ["y"]]) == pytest.approx(0.8)
    assert np.isnan(structure.cosine_similarity(first, first, diagonal=False))


def test_the_four_classes_of_pair():
    network = network_of(
        *((t, t + 200, "a", "b") for t in (0, 300, 600)),
        *((t, t + 20, "a", "c") for t in (0, 300, 600)),
        (0, 20, "a", "d"),
        (0, 900, "a", "e"),
    )
    table = structure.pair_classes(network)
    assert table["pair_class"].tolist() == ["community", "familiar stranger", "stranger", "friend"]
    assert table.attrs == {"often": 2, "long_s": 395}
    strict = structure.pair_classes(network, often=3, long="10m")
    assert strict["pair_class"].tolist() == ["stranger"] * 3 + ["friend"]
    assert structure.strong_ties(network, "10m").contacts["j"].unique().tolist() == ["b", "e"]


def test_strength_against_degree(network):
    assert rows_of(structure.strength_by_degree(network)) == [(1, 2, 390, 390), (2, 1, 780, 780)]


@pytest.mark.parametrize("null", ["random graph", "shuffled labels"])
def test_homophily_that_classes_explain_vanishes_within_them(null):
    # Everyone meets their whole class and nobody else, and each class is mostly of one sex.
    people = {
        f"{group}{n}": {"group": group, "sex": "FM"[(n < 2) == (group == "x")]}
        for group in "xy"
        for n in range(12)
    }
    rows = [(0, 20, i, j) for i in people for j in people if i < j and i[0] == j[0]]
    network = network_of(*rows, people=people)
    plain = structure.homophily(network, "sex", null=null, runs=99).loc["(all)"]
    assert plain["preference"] == pytest.approx((10 * 9 + 2) / 11 / 12)
    assert plain["null_preference"] == pytest.approx(11 / 23, abs=0.02)
    assert plain["p_value"] <= 0.04
    within = structure.homophily(network, "sex", within="group", null=null, runs=9).loc["(all)"]
    assert (within["null_preference"], within["p_value"]) == pytest.approx((plain["preference"], 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda n: structure.contact_matrix(n, "age"), "they have: group"),
        (lambda n: structure.contact_matrix(n, of="hours"), "of must be"),
        (lambda n: structure.contact_matrix(n, per="day"), "per must be"),
        (lambda n: structure.distribution(n, "length"), "not one of contact_s"),
        (lambda n: structure.communities(n, "louvain"), "method must be"),
        (lambda n: structure.communities(n, "k-clique", k=1), "k "),
        (lambda n: structure.homophily(n, "group", among=["z"]), "nobody's group is 'z'"),
        (lambda n: structure.homophily(n, "group", runs=0), "runs"),
        (lambda n: structure.pair_classes(n, often="3"), "often must be"),
        (lambda n: structure.spread("contacts.csv"), "crosspath.read"),
        (lambda n: structure.daily_table(n.aggregated()), "static"),
        (lambda n: structure.burstiness(n.aggregated()), "static"),
        (lambda n: structure.contact_matrix(n.aggregated(), of="contacts"), "static"),
    ],
)
def test_bad_arguments_are_named(network, call, message):
    with pytest.raises(InputError, match=message):
        call(network)


@pytest.mark.parametrize("people", [{"a": {"group": "x"}}, {"a": {"group": ""}}])
def test_a_network_without_contacts_gives_empty_results(people):
    network = network_of(people=people)
    for table in [
        structure.activity(network),
        structure.burstiness(network, overnight=False),
        structure.communities(network),
        structure.community_changes(structure.communities_over_time(network, "fiedler")),
        structure.daily_similarity(network),
        structure.daily_table(network),
        structure.distribution(network, "inter_contact_s"),
        structure.largest_clique(network).people,
        structure.neighbourhood_similarity(network),
        structure.pair_classes(network),
        structure.strength_by_degree(network),
    ]:
        assert len(table) == 0
    assert structure.spread(network)["count"].eq(0).all()
    assert structure.static_measures(network).isna().all()
    assert structure.stability(network).isna().all(axis=None)
    assert structure.homophily(network, "group", runs=2)["preference"].isna().all()
    assert structure.contact_matrix(network, per="person_day").to_numpy().tolist() == [[0]]
    assert np.isnan(structure.modularity(network, "group"))


def test_groups_with_numbers_come_in_the_order_of_their_numbers():
    people = {"a": {"group": "year 10"}, "b": {"group": "year 9"}, "c": {"group": "year 9"}}
    matrix = structure.contact_matrix(network_of((0, 20, "b", "c"), people=people))
    assert matrix["year 9"].to_dict() == {"year 9": 20, "year 10": 0}
    assert matrix.index.tolist() == ["year 9", "year 10"]
