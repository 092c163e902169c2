"""The site's build runs the tutorial's Python. This runs its commands, and checks its claims."""

import json
import re
import shutil
from pathlib import Path

import pyogrio

ROOT = Path(__file__).parents[2]


def test_the_tutorials_commands_give_what_it_says(run, tmp_path):
    shutil.copytree(ROOT / "data" / "tutorial", tmp_path, dirs_exist_ok=True)
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    whether, where, _, spots, _, _ = map(run, re.findall(r"^geoclust (.*)$", page, re.M))

    assert "'Total'" in whether.stderr
    assert "Clustered (p = " in whether.stdout
    assert whether.stdout.count("above") == 5
    assert "Uneven (p = " in where.stdout
    sizes = [
        pyogrio.read_info("clusters.gpkg", layer=name)["features"]
        for name, _ in pyogrio.list_layers("clusters.gpkg")
    ]
    assert sorted(sizes) == [where.stdout.count("\nCluster "), 100]
    assert "Robeson" in Path("deaths.html").read_text("utf-8")

    assert spots.stdout.count("(hot)") == 3
    assert "Hot spots cover" in Path("thefts.html").read_text("utf-8")
    now = json.loads(Path("alarm.json").read_text("utf-8"))["result"]
    assert (now["alarm"], now["alarm_since"][:10]) == (True, "2026-03-10")
    assert "Pitt" in now["clusters"]["data"][0][now["clusters"]["columns"].index("center_name")]
