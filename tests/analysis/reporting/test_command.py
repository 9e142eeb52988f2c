from pathlib import Path

import pytest

from tests.analysis.reporting.pages import Page


@pytest.mark.slow
def test_it_writes_the_page_with_its_files_filters_and_disease(run, file_of):
    file_of("id,team\nb,x\nc,x\n=1+1,y\n", "people.csv")
    result = run(
        "report tij --people people.csv --output r.html --title Ours --min-duration 20s --no-loop "
        "--p 0.5 --scenario Jabs:vaccinate=0.5 --runs 50 --seed 7"
    )
    assert (result.status, result.out) == (0, "")
    assert result.err.endswith("Wrote r.html, with seed 7\n")
    text = Page(Path("r.html").read_text("utf-8")).text
    for words in (
        "Ours From tij and people.csv. Only this part: min duration 20s.",
        "3 people had 2 contacts",
        "Nothing spreads after the data ends",
        "Jabs",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--output r.pdf", "end it in .html"),
        ("--output nowhere/r.html", "there is no folder"),
        ("--output r.html --loop --no-loop", "contradicts"),
        ("--output r.html --r0 50", "r0 cannot reach 50"),
        ("--output r.html --group-column age", "no attribute 'age'"),
    ],
)
def test_a_refusal_leaves_an_earlier_report_alone(run, file_of, arguments, message):
    earlier = file_of("earlier", "r.html")
    result = run(f"report tij {arguments}")
    assert result.status == 1
    assert message in result.err
    assert earlier.read_text() == "earlier"
