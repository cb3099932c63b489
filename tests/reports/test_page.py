"""The page as headless Chromium lays it out."""

import html
import json
import re
import subprocess
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.commands import answer
from tests.support.samples import PRESETS, solved
from wardplan.models.roster import Roster

HOSTILE = '<img src=x onerror="document.title=1">&</td><script>document.title=1</script>'
TITLES = {
    "admissions": ["Beds", "Stays", "Theatre minutes", "Nurses"],
    "ward": ["Roster", "Fairness between people", "Cost by rule"],
    "clinic": ["By workplace", "By patient"],
    "partial-plans": ["By workplace", "By patient"],
    "blocks": ["Block plan", "Wards", "Utility by rule", "Search progress"],
    "surgery-day": ["By room", "By person"],
    "teams": ["Roster", "By room", "By person", "Teams"],
    "transport": ["Roster of W1", "Roster of W2", "Vehicles"],
}
FRAME = '<iframe width=1200 height=800 srcdoc="{}"></iframe>'
# The page allows no script, so a second page measures it from outside.
PROBE = """
const look = (page) => {
  const all = (selector) => [...page.querySelectorAll(selector)];
  const box = (x) => x.getBoundingClientRect();
  const grid = page.querySelector('.grid')?.parentNode;
  grid?.scrollTo(9999, 1500);
  return {
    titles: all('h2').map((x) => x.textContent),
    text: page.body.innerText,
    foreign: all('script, img, link, iframe, [src], [href]').length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    bars: all('.bar').length,
    strays: all('.bar').filter((x) =>
      !box(x).width || box(x).right > box(x.parentNode).right + 2).length,
    broken: all('main .broken').map((x) => x.title),
    moved: all('main .moved').map((x) => x.title),
    pinned: grid && [box(grid.querySelector('thead th')).top - box(grid).top,
                     box(grid.querySelector('tbody th')).left - box(grid).left, grid.scrollTop],
  };
};
onload = () => document.body.replaceChildren(
  JSON.stringify([...document.querySelectorAll('iframe')].map((x) => look(x.contentDocument))));
"""


def look(chromium, *pages):
    frames = "".join(FRAME.format(html.escape(Path(x).read_text("utf-8"))) for x in pages)
    Path("probe.html").write_text(f"<meta charset=utf-8>{frames}<script>{PROBE}</script>", "utf-8")
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    command = [
        chromium,
        *flags.split(),
        f"--user-data-dir={Path.cwd() / 'profile'}",
        Path("probe.html").resolve().as_uri(),
    ]
    dom = subprocess.run(
        command, capture_output=True, encoding="utf-8", check=True, timeout=120
    ).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))


def test_each_problems_page_shows_its_figures_and_fetches_nothing(chromium, here):
    for preset in PRESETS:
        wp.save(solved(preset)[0], f"{preset}.html", solved(preset)[1])
        assert not re.search(r"https?:|url\(|@import", Path(f"{preset}.html").read_text("utf-8"))
    for preset, seen in zip(PRESETS, look(chromium, *(f"{x}.html" for x in PRESETS)), strict=True):
        assert set(TITLES[preset]) <= set(seen["titles"])
        assert (seen["foreign"], seen["overflow"], seen["strays"], seen["broken"]) == (0, 0, 0, [])
        assert bool(seen["bars"]) == any(x.startswith("By ") for x in TITLES[preset])


def test_at_150_nurses_headings_stay_in_view_and_users_text_stays_text(chromium, here):
    staff = [{"id": f"N{i}", "name": "Ann"} for i in range(149)] + [{"id": HOSTILE}]
    rules = [{"rule": "unavailable", "name": HOSTILE, "people": HOSTILE, "days": "3"}]
    roster = Roster(
        {
            "name": HOSTILE,
            "days": 56,
            "shifts": [{"id": "E", "hours": 8}],
            "staff": staff,
            "rules": rules,
        }
    )
    verdict = wp.report(roster, [{"person": HOSTILE, "day": 3, "shift": "E"}], "r.html")
    [seen] = look(chromium, "r.html")
    assert (seen["foreign"], seen["overflow"], seen["pinned"]) == (0, 0, [0, 0, 1500])
    assert seen["broken"] == [verdict.violations[0].message]
    assert HOSTILE in seen["text"]


def test_a_repair_shows_what_moved_at_once_and_from_its_file(chromium, here):
    wp.example("surgery", ".")
    answer("solve", "surgery.yaml", "--out", "s.json")
    outputs = "--out", "a.html", "--out", "r.json", "--out-problem", "p.yaml"
    changes = answer("repair", "surgery.yaml", "s.json", "--events", "events.yaml", *outputs)[
        "changes"
    ]
    answer("report", "p.yaml", "r.json", "--out", "b.html")
    direct, later = look(chromium, "a.html", "b.html")
    assert direct["moved"] == later["moved"] != []
    assert all(change["what"] in later["text"] for change in changes)


def test_a_result_shows_itself_and_becomes_a_data_frame():
    _, result = solved("ward")
    assert "Fairness between people" in result._repr_html_()
    frame = result.to_frame()
    assert (list(frame.columns), len(frame)) == (
        ["person", "day", "shift", "task"],
        len(result.schedule),
    )
    model = wp.Model("<b>")
    model.minimize(model.integer("x", 2, 5, day=1), name="<b>")
    bare = wp.solve(model)
    assert "<b>" not in bare._repr_html_()
    assert bare.to_frame().to_dict("records") == [{"variable": "x", "day": 1, "value": 2}]


def test_a_report_refuses_an_extension_that_it_cannot_write(here):
    with pytest.raises(wp.InputError, match=r"End the name in \.html, \.xlsx"):
        wp.report(*solved("ward"), "r.pdf")
