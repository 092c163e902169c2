"""A paragraph of methods, and the works that it cites."""

from __future__ import annotations

from dataclasses import dataclass

from geoclust.catalogue.citations import WORKS


@dataclass(frozen=True)
class Methods:
    """What was done, in words for a paper. Print it to get the references too."""

    text: str

    @property
    def references(self) -> list[str]:
        """The works that the text cites, in alphabetical order."""
        return sorted(work for key, work in WORKS.items() if key in self.text)

    def __repr__(self) -> str:
        return "\n\n".join([self.text, *self.references])
