"""Who may ask, and what an upload or a name can do."""

import pytest

from ssoa.service.uploads import MOST_FILES
from tests.cases import BOLTS, bolts
from tests.support import write_case
from tests.web.desk import HERE, PORT, TOKEN, Tab, contents

WORTH = {"premium": 7, "carbon": 0, "unit": "tonnes"}


@pytest.mark.parametrize(
    "path", ["/", "/plan", "/plan/report", "/plan/workbook", "/static/page.css", "/run", "/nowhere"]
)
def test_nothing_is_served_without_the_token(first_run, path):
    stranger = Tab(first_run.out.parent, with_link=False)
    for query in ({}, {"token": "wrong"}, {"token": "é"}, {"token": ""}):
        assert stranger.get(path, params=query).status_code == 403
    assert not stranger.cookies


def test_the_link_leaves_a_cookie_that_scripts_and_other_sites_cannot_use(planned):
    response = Tab(planned, with_link=False).get("/", params={"token": TOKEN})
    assert {"HttpOnly", "SameSite=Strict"} <= set(response.headers["set-cookie"].split("; "))
    assert "script-src 'self';" in response.headers["content-security-policy"]
    assert TOKEN not in response.text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"elsewhere.example:{PORT}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(tab, headers):
    headers = headers | {"Cookie": f"ssoa-{PORT}={TOKEN}"}
    assert tab.post("/priorities/worth", data={"seen": tab.seen, **WORTH}, headers=headers).status_code == 403
    assert tab.get("/plan", headers=headers).status_code == 403
    assert tab.bench.changes() == []


def test_a_stale_tab_neither_overwrites_nor_undoes_a_newer_change(tab, planned):
    Tab(planned).send_form("/priorities/worth", **WORTH)
    tab.send_form("/priorities/worth", 409, **WORTH | {"premium": 9})
    tab.send_form("/changes/undo", 409, number=1)
    tab.send_form("/changes/undo", 409, number=1, seen="")
    assert tab.bench.open().settings.allocation.score_premium == 0.07


def test_a_form_cannot_lead_off_the_site(tab):
    for back in ("//elsewhere.example", "/\\elsewhere.example", "http://elsewhere.example"):
        assert tab.post("/run/cancel", data={"back": back}, follow_redirects=False).headers["location"] == "/"


def test_a_report_that_came_with_the_case_runs_apart_from_the_workbench(tab):
    policy = tab.show("/plan/report").headers["content-security-policy"].split()
    assert policy[0] == "sandbox"
    assert "allow-same-origin" not in policy


def test_users_text_stays_text_on_every_screen(tmp_path):
    name = "<img src=x>'{{7*7}}</script>"
    files = {table: text.replace("Green", name).replace("Energy", name + "E") for table, text in BOLTS.items()}
    tab = Tab(write_case(tmp_path / "a'&b", **files, risks=f"supplier,risk,score\nCheap,{name},3\n"))
    tab.send_form("/run")
    pages = [
        tab.send_form("/what-if", kind="price", percent=1, whose=f"supplier:{name}"),
        tab.send_form("/approve", run=1, plan=1, after=0, by=name, note=name),
        tab.send_form("/what-if", 422, kind="without", supplier=name * 2),
        tab.show("/plan/why", supplier=name, item="nut"),
        tab.show("/plan", search=name),
        *map(tab.show, ["/start/columns?table=offers", "/priorities", "/priorities/ratings", "/priorities/risks"]),
        *map(tab.show, ["/history", "/history/changes?old=1&new=2", "/changes"]),
    ]
    for page in pages:
        assert "&lt;img src=x&gt;&#39;{{7*7}}" in page.text, page.url
        assert "<img src=x" not in page.text


@pytest.mark.parametrize(
    "name", ["../../offers.csv", "/offers.csv", "..\\..\\offers.csv", "C:offers.csv", ".offers.csv"]
)
def test_an_upload_stays_inside_the_case(tmp_path, name):
    Tab(tmp_path / "a" / "new").upload({name: BOLTS["offers"]})
    assert [file.relative_to(tmp_path).as_posix() for file in tmp_path.rglob("*.csv")] == [
        "a/new/workbench/uploads/1/offers.csv"
    ]


@pytest.mark.parametrize("name", ["run.py", "..", "changes.yaml", "case.yaml", "x" * 300 + ".csv"])
def test_only_tables_can_be_added_to_a_case(tmp_path, name):
    case = bolts(tmp_path)
    before = contents(case)
    Tab(case).upload({name: BOLTS["offers"]}, 422)
    assert contents(case) == before
    assert not (case / "workbench" / "uploads").exists()


def test_an_upload_past_the_limits_is_refused_whether_or_not_it_states_its_size(tmp_path, monkeypatch):
    tab = Tab(tmp_path / "new")
    tab.upload({f"{number}.csv": "a" for number in range(MOST_FILES + 1)}, 400)
    monkeypatch.setattr("ssoa.web.guard.MOST_BYTES", 1000)
    tab.upload({"offers.csv": BOLTS["offers"] * 20}, 413)
    start = b'--b\r\nContent-Disposition: form-data; name="files"; filename="offers.csv"\r\n\r\n'
    headers = {"Content-Type": "multipart/form-data; boundary=b", "Origin": HERE}
    assert tab.post("/start/files", content=iter([start, b"x" * 2000]), headers=headers).status_code == 413
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("linked", ["workbench", "workbench/uploads"])
def test_no_change_is_written_through_a_link(tmp_path, linked):
    case, elsewhere = bolts(tmp_path), tmp_path / "elsewhere"
    tab = Tab(case)
    elsewhere.mkdir()
    (case / linked).parent.mkdir(exist_ok=True)
    (case / linked).symlink_to(elsewhere)
    tab.upload({"offers.csv": BOLTS["offers"]}, 422)
    assert list(elsewhere.iterdir()) == []
