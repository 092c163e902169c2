"""The options of every analysis that counts events into hexagons."""

from geoclust.catalogue.model import Option

CELL = Option(
    "cell",
    "number",
    "Width of the hexagons",
    "For a layer of events: how wide the hexagons are that they are counted into, in the layer's "
    "unit; in metres for degrees and Web Mercator. By default a hexagon holds about two events, "
    "and there are at most about 5,000.",
)
WINDOW = Option(
    "window",
    "window",
    "Window",
    "For a layer of events: where they could have happened, such as the city's boundary. By "
    "default it is the outline of the events, without large empty stretches.",
    choices={
        None: "Automatic: the outline of the events",
        "bbox": "Bounding box",
        "min_rectangle": "Smallest rotated rectangle",
        "convex_hull": "Convex hull",
    },
)
