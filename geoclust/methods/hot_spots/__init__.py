"""Hot spots: the units round which values are unusually high or low."""

from geoclust.methods.hot_spots.analysis import hot_spots
from geoclust.methods.hot_spots.result import HotSpotsResult

__all__ = ["HotSpotsResult", "hot_spots"]
