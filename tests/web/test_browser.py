"""The journeys, in a real browser, with no console error and no serious finding by axe."""

import io
import re
from contextlib import contextmanager

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import ROOT
from tests.web.servers import PASSWORD, chromium

DUTY = "inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h"
TENDER = "Tag,Inlet [bar],Zz,Flow [Sm3/h]\nST-1,4,22,250\nST-2,4,300,nonsense\n"
DRAGGED = """text => {
    const dragged = new DataTransfer();
    dragged.items.add(new File([text], "north.csv"));
    return dragged;
}"""
#: Filters in the page, because copying axe's whole report to Python is slow.
SERIOUS_VIOLATIONS = """async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"] });
    return violations
        .filter((each) => ["serious", "critical"].includes(each.impact))
        .map((each) => [each.id, each.nodes[0].html]);
}"""
HARD = ROOT / "tests/tender/hard"
DEARER = {"name": "p.csv", "buffer": b"Ours,Price\nDIVAL-600-LA,999 EUR\n"}
PHONE = {"width": 375, "height": 700}

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def visit(team):
    """Opens a page as the engineer, or with `logged_in=False` as nobody."""
    cookies = {
        role: {"name": "configurator_session", "url": team.address}
        | {"value": team.catalog.users.log_in(role, PASSWORD, "browser")}
        for role in ("engineer", "manager")
    }
    with chromium() as browser:

        def new_context(**options):
            context = browser.new_context(base_url=team.address, **options)
            context.set_default_timeout(30_000)
            return context

        # Each context opens a window, which is slow. The blank page keeps the shared one open.
        shared = new_context()
        shared.new_page()

        @contextmanager
        def opened(path, logged_in=True, viewport=None, scripts=True, role="engineer"):
            context = shared if scripts else new_context(java_script_enabled=False)
            context.clear_cookies()
            context.add_cookies([cookies[role]] if logged_in else [])
            with context.new_page() as page:
                errors = []
                page.on("console", lambda message: errors.append(message.text))
                page.on("pageerror", lambda error: errors.append(error))
                if viewport:
                    page.set_viewport_size(viewport)
                page.goto(path)
                yield page
                assert [each for each in errors if "status of 4" not in str(each)] == []

        yield opened


def check(page):
    """Assert that the page is accessible and fits its window."""
    if not page.evaluate("'axe' in window"):
        # The final 0 keeps Playwright from copying the script's value back.
        page.evaluate(f"{Axe().axe_script}\n;0")
    assert page.evaluate(SERIOUS_VIOLATIONS) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def heading(page):
    return expect(page.locator("#answer [data-announce]"))


def test_the_answer_follows_the_keyboard_and_the_address_holds_it(visit):
    with visit("/") as page:
        check(page)
        page.get_by_label("Inlet pressure").focus()
        for text in ("2..5bar", "300mbar"):
            page.keyboard.type(text)
            page.keyboard.press("Tab")
        page.keyboard.type("1500")
        flow = page.locator("#flow")
        expect(flow).to_have_attribute("aria-invalid", "true")
        expect(flow).to_have_accessible_description(re.compile("unit"))
        page.keyboard.type("Sm3/h")
        heading(page).to_contain_text("Aperval DN 65")
        expect(flow).to_be_focused()
        expect(flow).not_to_have_attribute("aria-invalid", "true")
        for drawing in ("#curve svg", "#ladder svg", "#alternatives", "#refusals"):
            expect(page.locator(drawing)).to_be_visible()
        assert page.url.endswith(f"/?{DUTY}")

        page.get_by_label("Outlet set point").fill("1.8bar")
        heading(page).to_have_text("No valid configuration")
        check(page)
        page.get_by_role("link", name=re.compile("Apply.*Raise the lowest inlet")).click()
        expect(page.locator("#recommendation")).to_be_visible()
        expect(page.locator("#inlet")).not_to_have_value("2..5bar")

        page.go_back()
        heading(page).to_have_text("No valid configuration")
        page.go_back()
        heading(page).to_contain_text("Aperval DN 65")
        expect(page.locator("#outlet")).to_have_value("300mbar")
        page.reload()
        heading(page).to_contain_text("Aperval DN 65")

        page.get_by_label("Relief valve").check()
        page.get_by_label("Relief set pressure").fill("5bar")
        expect(page.locator("#recommendation")).to_be_visible()
        expect(page.locator("#inlet")).to_be_hidden()


def test_a_case_is_added_with_one_click(visit):
    with visit(f"/?{DUTY}") as page:
        for number in (1, 2):
            page.locator("#add-case").click()
            expect(page.locator(f"#case-{number}")).to_be_visible()
        page.locator("#case-2").get_by_label("Name").fill("summer")
        page.locator("#case-2").get_by_label("Flow").fill("400")
        expect(page.locator("#new-case")).to_contain_text("Case 'summer'")
        page.locator("#case-2").get_by_label("Flow").fill("400 Sm3/h")
        expect(page.locator("#cases")).to_contain_text("400")
        expect(page.locator("#curve svg")).to_contain_text("summer")
        check(page)
        page.get_by_role("link", name="Remove case 1").click()
        expect(page.locator("#cases thead th")).to_have_text(["Case", "summer"])


def test_parts_are_changed_and_configurations_compared(visit):
    with visit(f"/?{DUTY}") as page:
        page.locator("#compare-shown").click()
        expect(page.locator("#compare")).to_contain_text("is kept")
        page.locator("#slot-dn summary").press("Enter")
        expect(page.locator("#slot-dn .refused")).to_contain_text(re.compile(r"DN\s25\s+Flow 1500"))
        page.locator("#choose-dn-80").press("Enter")
        heading(page).to_contain_text("Aperval DN 80")
        expect(page.locator("#choose-dn-80")).to_be_focused()
        page.locator("#compare-shown").click()
        expect(page.locator(".differs", has_text="Size")).to_contain_text(
            re.compile("65.*80", re.S)
        )
        expect(page.locator(".differs", has_text="Flange")).to_have_count(0)
        check(page)
        page.locator("#slot-dn").get_by_role("link", name="What would it take?").click()
        expect(page.locator("#fixes")).to_contain_text("Size: DN 25")
        page.get_by_role("link", name="Apply").first.click()
        expect(page.locator("#recommendation")).to_be_visible()


def test_a_station_is_designed_saved_revised_and_quoted_on_a_phone(visit):
    with visit("/?inlet=40..70bar&outlet=300mbar&flow=3000Sm3/h", viewport=PHONE) as page:
        page.get_by_role("link", name="Design the station").click()
        expect(page.locator("#diagram svg")).to_contain_text("Stage 2")
        check(page)
        page.get_by_label("Tag", exact=True).fill("GATE")
        page.get_by_label("Project").fill("City")
        page.get_by_role("button", name="Save").click()
        page.get_by_role("link", name="Revise").click()
        page.get_by_label("Lines").fill("2+1")
        heading(page).to_contain_text("2 working")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#revisions tbody tr")).to_have_text([re.compile("by engineer")] * 2)
        check(page)
        page.get_by_role("link", name="City").click()
        check(page)
        page.get_by_label("Customer").fill("Gas Works")
        page.get_by_role("button", name="Preview", exact=True).click()
        expect(page.locator("body")).to_contain_text("Gas Works")
        assert page.evaluate("getComputedStyle(document.body).fontFamily").startswith("Arial")


def test_a_tender_is_dropped_in_corrected_run_and_downloaded(visit):
    with visit("/tenders") as page:
        check(page)
        page.dispatch_event(
            ".drop", "drop", {"dataTransfer": page.evaluate_handle(DRAGGED, TENDER)}
        )
        run = page.get_by_role("button", name="Run 2 rows")
        expect(run).to_be_disabled()
        page.get_by_label("Read column C as").select_option("outlet")
        page.get_by_label("Unit of column C").select_option("outlet:mbar")
        expect(run).to_be_enabled()
        check(page)
        run.click()
        expect(page.locator(".results tbody .badge")).to_have_text(["answered", "bad row"])
        check(page)
        with page.expect_download() as download:
            page.get_by_role("link", name="Download Excel").click()
        assert download.value.suggested_filename == "north-results.xlsx"
        book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
        assert "ST-1" in [cell.value for row in book.worksheets[0] for cell in row]


def test_a_form_is_shown_as_columns_are_and_runs(visit):
    form = (
        "Data sheet\n1,Tag,PCV-1,\n2,Inlet pressure,4,bar\n3,Outlet pressure,22,mbar\n"
        "4,Flow,250,Sm3/h\n5,Paint,yellow,\n"
    )
    with visit("/tenders") as page:
        page.dispatch_event(".drop", "drop", {"dataTransfer": page.evaluate_handle(DRAGGED, form)})
        page.get_by_label("Read column C6 as").select_option("ignore")
        check(page)
        page.get_by_role("button", name="Run 1 row").click()
        expect(page.locator(".results tbody .badge")).to_have_text(["answered"])


def test_a_run_shows_its_progress_until_it_ends(team, visit):
    uploads = team.catalog.uploads
    upload = uploads.add("engineer", "long.csv", TENDER.encode())
    uploads.start(upload, "")
    uploads.report(upload, 10, 400)
    with visit(f"/tenders/{upload.id}") as page:
        check(page)
        uploads.report(upload, 250, 400)
        expect(page.get_by_role("progressbar")).to_have_attribute("value", "250")
        uploads.fail(upload, "Too slow.")
        expect(page.get_by_role("alert")).to_contain_text("Too slow.")


def test_a_login_leads_to_the_page_that_was_wanted_and_the_catalog_is_browsed(visit):
    with visit("/catalog", logged_in=False, viewport=PHONE) as page:
        check(page)
        page.get_by_label("Name").fill("viewer")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Aperval").click()
        page.get_by_text("Pilots", exact=False).first.click()
        check(page)
        page.goto(f"/?{DUTY}")
        expect(page.locator("#save")).to_have_count(0)
        check(page)
        page.get_by_role("button", name="Log out").click()
        page.goto("/projects")
        expect(page.get_by_role("heading")).to_have_text("Log in")


def test_it_all_works_with_scripts_off(visit):
    with visit("/", scripts=False) as page:
        for name, text in {"inlet": "1.2bar", "outlet": "1bar", "flow": "1500"}.items():
            page.locator(f"#{name}").fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("#flow")).to_have_attribute("aria-invalid", "true")
        page.locator("#flow").fill("1500Sm3/h")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Apply").first.click()
        page.locator("#slot-dn summary").click()
        page.locator("#slot-dn .chips a").last.click()
        expect(page.locator("#slot-dn summary")).to_contain_text("your choice")
        page.get_by_label("Tag", exact=True).fill("PLAIN")
        page.keyboard.press("Enter")
        expect(page.locator("main")).to_contain_text("Saved as PLAIN, revision 1.")

        page.goto("/tenders")
        text = TENDER.replace("Zz", "Outlet [mbar]").encode()
        page.set_input_files("#file", {"name": "t.csv", "mimeType": "text/csv", "buffer": text})
        page.get_by_role("button", name="Upload").click()
        page.get_by_role("button", name="Run 2 rows").click()
        expect(page.get_by_role("link", name="Download Excel")).to_be_visible()


def upload(page, path):
    page.set_input_files("#file", path)
    expect(page.locator("#answer")).to_contain_text(path.name)


def test_a_tender_becomes_an_offer_and_its_revision_another(team, visit):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    with visit("/tenders", role="manager") as page:
        upload(page, HARD / "tender_rev_a.csv")
        page.get_by_label("Save in the project").fill("Week")
        page.get_by_role("button", name="Run 5 rows").click()
        page.get_by_role("link", name="Make the offer").click()
        page.get_by_role("link", name="PRS-1", exact=True).click()
        page.get_by_role("link", name="Revise").click()
        page.locator("#alternatives").get_by_role("link", name=re.compile(r"DN.40")).first.click()
        heading(page).to_contain_text(re.compile(r"DN.40"))
        press("Save")
        page.get_by_role("link", name="Revise").click()
        heading(page).to_contain_text(re.compile(r"DN.40"))

        page.goto("/project?name=week")
        for field in page.locator("#missing .cell").all():
            field.fill("100")
        page.get_by_label("Currency").fill("EUR")
        page.get_by_label("Tag of the new line").fill("Start")
        page.get_by_label("Its description").fill("<b>Commissioning</b>")
        page.get_by_label("Its unit price").fill("lots")
        page.get_by_label("Customer").fill("Gas Works")
        press("Save")
        expect(page.get_by_role("alert")).to_contain_text("'lots' is not a number")
        check(page)
        page.get_by_label("Its unit price").fill("900")
        press("Issue the offer")
        expect(page.locator("#total")).to_have_text(re.compile(r"3300.00.EUR"))  # 24 parts, and 900
        first = page.get_by_role("link", name="Open it").get_attribute("href")
        as_issued = team.clients["viewer"].get(first).text
        assert "&lt;b&gt;Commissioning" in as_issued

        page.get_by_role("link", name="Run a revised tender").click()
        upload(page, HARD / "tender_rev_b.csv")
        page.get_by_role("button", name="Run 5 rows").click()
        expect(page.locator("#review")).to_contain_text("1 new, 2 changed, 1 unchanged, 1 open")
        check(page)
        assert len(team.catalog.projects.show("Week").items) == 6
        page.get_by_label("This file is the whole tender").check()
        press("Apply to the project")
        page.get_by_role("link", name="Make the offer").click()
        expect(page.locator(".items tr", has_text="PRS-1")).to_contain_text("DN 40")
        press("Issue the next revision")
        page.get_by_role("link", name="Open it").click()
        for text in (
            "Revision 2",
            "PRS-4 is withdrawn.",
            "PRS-3 is no longer quoted.",
            "Gas Works",
        ):
            expect(page.locator("body")).to_contain_text(text)

        page.goto("/prices")
        page.set_input_files("#file", {**DEARER, "mimeType": "text/csv"})
        page.get_by_label("A: Ours").or_(page.get_by_label("A", exact=True)).select_option("code")
        expect(page.locator("#answer")).to_contain_text("It has 1 price")
        check(page)
        press("Import")
        expect(page.get_by_role("status").first).to_contain_text("Imported 1 price")
        page.goto("/project?name=Week")
        page.get_by_label("Delete this project").check()
        press("Delete")
        page.get_by_role("link", name="All offers").click()
        expect(page.locator("tbody tr", has_text="Week")).to_have_count(2)
    assert team.clients["viewer"].get(first).text == as_issued


def test_a_unit_comes_from_the_list_and_a_tag_that_exists_is_asked_about(visit):
    with visit("/?inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h") as page:
        page.locator("#flow-unit").select_option("Nm3/h")
        expect(page.locator(".tiles")).to_contain_text("Nm³/h")
        expect(page.locator("#curve")).to_contain_text("Nm³/h")
        for _ in range(2):
            page.goto("/?inlet=2..5bar&outlet=300mbar&flow=1500Nm3/h&tag=TWICE")
            page.get_by_role("button", name="Save", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text("This tag exists")
        page.get_by_role("button", name="Save as its next revision").click()
        expect(page.locator("main")).to_contain_text("Saved as TWICE, revision 2.")
