"""Makes docs/report.png, the README's picture of the report."""

import tempfile
from pathlib import Path

import mdcs
from browser import chromium

ROOT = Path(__file__).resolve().parent.parent

network = mdcs.read_network(
    ROOT / "examples/backbone.csv", nodes=ROOT / "examples/backbone-sites.csv"
)
cut_sets = mdcs.minimal_d_cut_sets(network, "London", "Vienna", 100)
with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    mdcs.report(cut_sets, path := Path(folder, "report.html"), verify=True)
    page = browser.new_page(viewport={"width": 1280, "height": 1140})
    page.goto(path.as_uri())
    page.wait_for_selector("#map text[style*=translate]")
    page.screenshot(path=ROOT / "docs/report.png")
