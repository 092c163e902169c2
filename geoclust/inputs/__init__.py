"""The checked arrays that methods take."""
