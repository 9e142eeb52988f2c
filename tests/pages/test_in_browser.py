"""Every page, empty and full, at desktop and phone width. Set SCREENSHOTS to a folder to look."""

import os
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.pages.table import PARTICIPANT, PUBLIC, all_rows
from tests.support.browser import chromium, press
from tests.support.live import local_console  # noqa: F401
from tests.support.staff import run_tasks

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
PAGES = [row for row in all_rows() if row.method == "get" and row.is_page]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.mark.parametrize("row", PAGES, ids=lambda row: row.name)
def test_a_page_is_accessible_and_fits_the_screen(scene, row, browser, local_console):  # noqa: F811
    urls = {"full": row.urls(scene)[0]}
    if row.is_in_study and not row.arguments:
        urls["empty"] = urls["full"].replace(f"/{scene.study.pk}/", f"/{scene.other.pk}/", 1)
    client = scene.client(
        {PUBLIC: "anonymous", PARTICIPANT: "participant"}.get(row.allowed, "server owner")
    )
    faults = []
    with browser.new_context() as context:
        if session := client.cookies.get("sessionid"):
            context.add_cookies(
                [{"name": "local_sessionid", "value": session.value, "url": local_console}]
            )
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        for state, url in urls.items():
            client.get(url)  # Asks for whatever the page needs computed.
            run_tasks()
            for width in (1280, 375):
                page.set_viewport_size({"width": width, "height": 800})
                page.goto(local_console + url[1:])
                for chart in page.locator("[data-chart]").all():
                    chart.locator("svg").wait_for()
                if folder := os.environ.get("SCREENSHOTS"):
                    page.screenshot(
                        path=Path(folder, f"{row.name}-{state}-{width}.png"), full_page=True
                    )
                if page.evaluate("document.documentElement.scrollWidth") > width:
                    faults.append(f"{state} is wider than {width} px")
                faults += [
                    f"{state}, {width} px: {found['help']}: {found['nodes'][0]['html'][:200]}"
                    for found in Axe().run(page, options={"preload": False}).response["violations"]
                    if found["impact"] in ("serious", "critical")
                ]
    assert faults == []


def test_a_phone_has_the_menu_behind_a_button(scene, browser, local_console):  # noqa: F811
    session = scene.client("server owner").cookies["sessionid"].value
    with browser.new_context(viewport={"width": 375, "height": 700}) as context:
        context.add_cookies([{"name": "local_sessionid", "value": session, "url": local_console}])
        page = context.new_page()
        page.goto(f"{local_console}studies/{scene.study.pk}/jobs/")
        expect(page.get_by_role("link", name="Audit log")).to_be_hidden()
        press(page, "Menu")
        press(page, "Audit log")
        expect(page.get_by_role("heading", level=1)).to_have_text("Audit log")
