"""Turns a GeoDataFrame into checked arrays, once."""
