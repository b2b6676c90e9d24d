import re
from html import unescape
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings

import mdcs
from browser import chromium, find_chromium
from support import EXAMPLES, PAPER_ARGS, across, grid, paper, problems, require

MARKUP = ["<img src=x onerror=alert(1)>", "</script><b>", '"><svg onload=alert(1)>', "{{7*7}}&amp;"]


@pytest.fixture(scope="module")
def browser():
    require(find_chromium(), "the report's tests need Chromium")
    with chromium() as instance:
        yield instance


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report. Any error, dialog or request but the file's own fails the test."""
    page, path, events = browser.new_page(), tmp_path / "report.html", []
    page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))
    for kind in "console", "pageerror", "dialog":
        page.on(kind, lambda event: events.append(str(event)))

    def open_report(cut_sets=None, **options):
        if cut_sets is not None:
            mdcs.report(cut_sets, path, **options)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert events == []


def listed(page):
    """The sets that show, without their members' descriptions."""
    return page.locator("#sets tbody button:visible").evaluate_all(
        """buttons => buttons.map(button => [...button.children].map(
            span => [...span.childNodes].slice(0, -1).map(part => part.textContent).join("")
        ).join(" "))"""
    )


def cells(page, table):
    return [" ".join(row.split()) for row in page.locator(f"#{table} tbody tr").all_inner_texts()]


def marked(page, state):
    return sorted(page.locator(f"#map .tag.{state} .id").all_text_contents())


def test_the_answer_comes_first(visit, cli):
    cli("report", *PAPER_ARGS, "--failure-probability=0.1", "--verify")
    text = visit().inner_text("#answer")
    for words in "× 1.5", "carries 15", "loses 1", "0.253", "complete. It was verified":
        assert words in text


def test_choosing_a_set_shows_its_failures_and_the_bottleneck(visit):
    page = visit(mdcs.solve(paper()))
    page.locator("#sets tbody tr").nth(listed(page).index("4 5")).click()
    assert (marked(page, "failed"), marked(page, "bottleneck")) == (["4", "5"], ["6"])
    assert "Without 4, 5, the network carries 6, which is 4 too little." in page.inner_text(
        "#story"
    )
    assert page.locator("#map .cross:visible").count() == 2


def test_filtering(visit):
    page = visit(mdcs.solve(paper()))
    page.locator("#components button", has_text="7").click()
    assert sorted(listed(page)) == ["4 7 10", "5 7 9", "7 11", "7 8 9"]
    page.fill("#search", "9")
    assert listed(page) == ["5 7 9", "7 8 9"]
    assert page.inner_text("#shown") == "2 of 14 sets."
    page.click("#clear")
    page.fill("#search", "1")
    assert listed(page) == ["1"]
    page.fill("#search", "")
    page.locator("#map .tag .id").nth(1).click()
    assert listed(page) == ["2 3"]


def test_the_keyboard_is_enough(visit):
    page = visit(mdcs.solve(paper()))
    page.focus("#search")
    for key in "Tab", "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    assert marked(page, "failed") == sorted(listed(page)[2].split())
    page.keyboard.press("Escape")
    assert marked(page, "failed") == []
    for key in "Tab", "Enter":
        page.keyboard.press(key)
    assert listed(page) == [page.locator("#components button").first.inner_text()]


def test_names_that_look_like_markup_stay_text(visit):
    links = zip(MARKUP, [*MARKUP[1:], "t"], strict=True)
    graph = nx.DiGraph([(u, v, {"id": u, "capacity": 1}) for u, v in links], name=MARKUP[1])
    page = visit(mdcs.minimal_d_cut_sets(graph, MARKUP[0], "t", 1, failing="all"))
    assert listed(page)[:4] == MARKUP
    page.locator("#sets tbody tr").first.click()
    assert MARKUP[0] in page.inner_text("#story")
    assert page.locator("img").count() == 0


def test_it_says_what_is_left_out_or_unknown(visit):
    page = visit(mdcs.solve(paper()), limit=4)
    assert page.inner_text("#left-out").startswith("10 more")
    assert "No failure probabilities" in page.inner_text("#answer")
    with pytest.raises(mdcs.LimitError) as caught:
        mdcs.solve(across(grid(21)), engine="cuts", time_limit=0.1)
    text = visit(caught.value.partial).inner_text("#answer")
    assert "incomplete" in text
    assert "Unknown" in text


def test_coordinates_are_used(visit):
    network = mdcs.read_network(EXAMPLES / "ring.txt")
    page = visit(mdcs.minimal_d_cut_sets(network, "North", "South", 5, default_capacity=4))
    north, east, south = (
        page.locator("#map .node", has_text=name).bounding_box()
        for name in ("North", "East", "South")
    )
    assert north["y"] < east["y"] < south["y"]
    assert east["x"] > north["x"] + 50


def test_generators_and_an_answer_without_sets(visit):
    network = mdcs.read_network(EXAMPLES / "grid.m")
    page = visit(mdcs.minimal_d_cut_sets(network, failure_probability=0.01))
    page.locator("#sets tbody tr", has_text="gen:1").last.click()
    assert "gen:1" in marked(page, "failed")
    assert "more than 1 failure" in visit(mdcs.solve(paper(1, max_order=1))).inner_text("#answer")


def plant():
    tables = {name: EXAMPLES / f"plant-{name}.csv" for name in ("levels", "groups")}
    network = mdcs.read_network(EXAMPLES / "plant.csv", columns={"groups": "srlg"}, **tables)
    return mdcs.minimal_d_cut_sets(network, "Well", "Town", 70)


def test_a_set_shows_its_levels(visit):
    page = visit(plant())
    page.fill("#search", "pump1")
    assert listed(page) == ["pump1", "pump1@30 pump2@30"]
    page.locator("#sets tbody tr:visible").last.click()
    assert (marked(page, "failed"), marked(page, "lowered")) == ([], ["pump1", "pump2"])
    assert page.locator("#map .level:visible").all_text_contents() == ["pump1@30", "pump2@30"]
    story = (
        "With pump1 down to 30, pump2 down to 30, the network carries 60, which is 10 too little."
    )
    assert page.inner_text("#story") == story
    assert page.locator("#sets tbody tr:visible").last.inner_text().endswith("0.0036")
    row = page.locator("#components tbody tr", has_text="pump1").filter(has_text="60 (30, 0)")
    assert row.locator("td").nth(4).inner_text() == "2"


def test_a_group_shows_all_that_it_takes_out(visit):
    page = visit(plant())
    page.locator("#components button", has_text="group:bridge").click()
    assert (marked(page, "chosen"), listed(page)) == (["north", "south"], ["group:bridge"])
    assert "group:bridge takes out north, south. It is in 1 of" in page.inner_text("#story")
    page.locator("#sets tbody tr:visible").click()
    assert marked(page, "failed") == ["north", "south"]
    assert "Without group:bridge (north, south), the network carries 0," in page.inner_text(
        "#story"
    )


def test_a_group_of_nodes_dead_ends_and_markup(visit):
    graph = nx.Graph()
    graph.add_edge("s", "a", capacity=5, levels=[2], groups=MARKUP[1:2])
    graph.add_edge("a", "t", capacity=5)
    graph.add_edge("s", "t", capacity=1, id="thin")
    graph.add_edge("a", "nowhere", capacity=1, id=MARKUP[1], groups=MARKUP[1:2])
    graph.nodes["a"]["groups"] = MARKUP[1:2]
    page = visit(mdcs.minimal_d_cut_sets(graph, "s", "t", 4))
    page.locator("#sets tbody tr", has_text="group:").click()
    assert marked(page, "failed") == ["1", MARKUP[1], "node:a"]
    assert marked(page, "bottleneck") == ["thin"]


TOWNS = "from,to,capacity (MW)\nplant,a,30\na,b,9\nplant,c,50\nplant,c,50\n"


def towns(file):
    network = mdcs.read_network(file(TOWNS))
    return mdcs.minimal_d_cut_sets(network, "plant", {"a": 4, "b": 3, "c": 10})


def test_it_opens_with_headroom_the_worst_losses_and_who_is_exposed(visit, file):
    page = visit(towns(file))
    assert "× 3" in page.inner_text("#answer")
    assert "1 (plant – a), loses 7 MW" in page.inner_text("#answer")
    assert page.locator("#worst .loss").all_inner_texts() == ["7", "10", "17"]
    assert cells(page, "exposed") == [
        "a 4 1 1 (plant – a) 7",
        "b 3 1 1 (plant – a) 7",
        "c 10 2 3 (plant – c), 4 (plant – c) 10",
    ]
    page.locator("#exposed button", has_text="b").click()
    assert listed(page) == ["1", "2"]


def test_the_drawing_shows_the_size_and_the_area_of_a_loss(visit, file):
    page = visit(towns(file))
    widths = page.locator("#map .link .line").evaluate_all(
        "lines => lines.map(line => parseFloat(getComputedStyle(line).strokeWidth))"
    )
    assert widths[1] < widths[0] < widths[2] == widths[3]
    page.locator("#worst tbody tr").first.click()
    assert page.locator("#map .short text").all_text_contents() == ["a", "b"]
    assert page.text_content("#badge") == "7 MW short"
    assert page.locator("#area").bounding_box()["width"] > 100


def test_links_that_state_loads_are_taken_as_loads(visit):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("s", "a", 8), ("s", "b", 9)], "capacity")
    graph.add_weighted_edges_from([("a", "L", 4), ("b", "L", 3)], "capacity", can_fail=False)
    page = visit(mdcs.minimal_d_cut_sets(graph, "s", "L", 7))
    assert "× 2" in page.inner_text("#answer")
    assert [row[:3] for row in cells(page, "exposed")] == ["a 4", "b 3"]
    assert cells(visit(mdcs.minimal_d_cut_sets(graph, "s", "L", 6)), "exposed") == []


def test_components_are_ranked_by_their_share_of_the_shortfall(visit):
    graph = nx.Graph()
    graph.add_edge("s", "a", id="often", capacity=1, failure_probability=0.1)
    graph.add_edge("s", "b", id="dear", capacity=90, failure_probability=0.01)
    page = visit(mdcs.minimal_d_cut_sets(graph, "s", {"a": 1, "b": 90}))
    assert page.locator("#components button").all_inner_texts() == ["dear", "often"]
    assert listed(page) == ["dear", "often"]
    assert "Expected shortfall\n\n1\n" in page.inner_text("#answer")
    assert "If the demand stands all year" in page.inner_text("#answer")


def test_labels_do_not_collide(visit):
    graph = nx.relabel_nodes(grid(9), "the substation at crossing {}".format)
    page = visit(mdcs.minimal_d_cut_sets(graph, *list(graph)[::80], "60%", max_order=2))
    for _ in range(2):
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 50)))")
        boxes = page.locator("#map text:visible").evaluate_all(
            "texts => texts.map(text => text.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) > 5
        for a, b in combinations(boxes, 2):
            across_x = min(a["right"], b["right"]) - max(a["left"], b["left"])
            across_y = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
            assert min(across_x, across_y) < 1
        page.locator("#sets tbody tr").first.click()


def test_a_notebook_shows_it_in_a_sandbox(visit, file):
    file(
        f"<meta charset=utf-8><p id='story'>mine</p>{mdcs.report(towns(file))._repr_html_()}",
        "report.html",
    )
    page = visit()
    assert page.get_attribute("iframe", "sandbox") == "allow-scripts"
    frame = page.frame_locator("iframe")
    frame.locator("#sets tbody tr").first.click()
    assert "leaves a, b short" in frame.locator("#story").inner_text()
    assert page.inner_text("#story") == "mine"


@settings(max_examples=25)
@given(problems(levels=True, groups=True))
def test_any_problem_has_a_page_with_all_its_sets(problem):
    cut_sets = mdcs.solve(problem)
    text = unescape(mdcs.report(cut_sets)._repr_html_())
    assert text.partition('id="sets"')[2].count("<tr data-members") == cut_sets.count
    assert not re.search(r"\bnan\b", text)
