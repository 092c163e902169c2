"""The ``clust`` accessor. Each group of methods imports its statistics when first called."""

from __future__ import annotations

import pandas as pd

from geoclust.accessor import partitioned
from geoclust.accessor.categories import CategoryMethods
from geoclust.accessor.events import EventMethods
from geoclust.accessor.graphs import GraphMethods
from geoclust.accessor.locations import LocationMethods
from geoclust.accessor.neighbors import NeighborMethods
from geoclust.accessor.reports import ReportMethods
from geoclust.accessor.scans import ScanMethods
from geoclust.accessor.screens import ScreenMethods
from geoclust.accessor.space_time import SpaceTimeMethods
from geoclust.accessor.spots import SpotMethods
from geoclust.accessor.studies import StudyMethods
from geoclust.accessor.tables import TableMethods


class ClustAccessor(
    NeighborMethods,
    SpotMethods,
    ScanMethods,
    SpaceTimeMethods,
    EventMethods,
    LocationMethods,
    CategoryMethods,
    GraphMethods,
    TableMethods,
    StudyMethods,
    ScreenMethods,
    ReportMethods,
):
    """Cluster tests on a GeoDataFrame, as ``gdf.clust``. The frame is never changed."""


pd.api.extensions.register_dataframe_accessor("clust")(ClustAccessor)
partitioned.register()
