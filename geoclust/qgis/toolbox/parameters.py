"""The kinds of parameter: how each appears in the dialog, and how its value is read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from geoclust.errors import InputError
from geoclust.qgis import compat
from geoclust.qgis.reading import plain


@dataclass(frozen=True)
class Parameter(ABC):
    """One input of an algorithm. Its value is ``None`` where the user left it empty."""

    name: str
    label: str
    help: str
    _: KW_ONLY
    advanced: bool = False

    def definition(self) -> Any:
        definition = self._definition()
        definition.setHelp(self.help)
        if self.advanced:
            definition.setFlags(definition.flags() | compat.ADVANCED)
        return definition

    @abstractmethod
    def _definition(self) -> Any: ...

    @abstractmethod
    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        """Return the value as the library takes it."""


@dataclass(frozen=True, kw_only=True)
class Source(Parameter):
    """A vector layer."""

    kind: Any = compat.ANY_GEOMETRY
    optional: bool = True

    def _definition(self) -> Any:
        return QgsProcessingParameterFeatureSource(
            self.name, self.label, [self.kind], optional=self.optional
        )

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        source = algorithm.parameterAsSource(parameters, self.name, context)
        if source is None and (not self.optional or plain(parameters.get(self.name))):
            raise InputError(algorithm.invalidSourceError(parameters, self.name))
        return source


@dataclass(frozen=True, kw_only=True)
class Field(Parameter):
    """One field of the input layer, or several, of any type: joins often bring numbers as text."""

    several: bool = False
    optional: bool = True

    def _definition(self) -> Any:
        return QgsProcessingParameterField(
            self.name, self.label, None, "INPUT", compat.ANY_FIELD, self.several, self.optional
        )

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        if not self.several:
            return algorithm.parameterAsString(parameters, self.name, context) or None
        # The first replaced the second in QGIS 3.32.
        read = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
        return [name for name in read(parameters, self.name, context) if name] or None


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A number. One that is left empty takes its default."""

    default: float | None = None
    least: float = 0
    most: float | None = None
    whole: bool = True

    def _definition(self) -> Any:
        kind, most = (compat.INTEGER, 2**31 - 1) if self.whole else (compat.DOUBLE, 1e30)
        optional = self.default is None or self.advanced
        definition = QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, optional, self.least, self.most or most
        )
        if not self.whole:
            decimals = 9 if 0 < (self.default or 0) < 1e-6 else 6
            definition.setMetadata({"widget_wrapper": {"decimals": decimals}})
        return definition

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        """Return the number; QGIS would read an empty one as 0."""
        if algorithm.parameterAsString(parameters, self.name, context) == "":
            return self.default
        read = algorithm.parameterAsInt if self.whole else algorithm.parameterAsDouble
        return read(parameters, self.name, context)


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """A list of labels for the library's values. Models store positions, so only append."""

    options: Mapping[Any, str]
    default: Any  # a tuple lets the user choose several

    @property
    def _optional(self) -> bool:
        return self.default is None and None not in self.options

    def _definition(self) -> Any:
        labels = list(self.options.values())
        if self._optional:
            return QgsProcessingParameterEnum(self.name, self.label, labels, optional=True)
        place, several = list(self.options).index, isinstance(self.default, tuple)
        default = list(map(place, self.default)) if several else place(self.default)
        # Optional, or a model saved before the list existed would be invalid.
        return QgsProcessingParameterEnum(
            self.name, self.label, labels, several, default, optional=not several
        )

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        values = list(self.options)
        if self._optional and algorithm.parameterAsString(parameters, self.name, context) == "":
            return None
        if isinstance(self.default, tuple):
            return [values[i] for i in algorithm.parameterAsEnums(parameters, self.name, context)]
        return values[algorithm.parameterAsEnum(parameters, self.name, context)]


class CheckBox(Parameter):
    """A check box, off by default."""

    def _definition(self) -> Any:
        # Optional, or a model saved before the box existed would be invalid.
        return QgsProcessingParameterBoolean(self.name, self.label, False, optional=True)

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        return algorithm.parameterAsBoolean(parameters, self.name, context)


class Expression(Parameter):
    """An optional expression on the input layer."""

    def _definition(self) -> Any:
        return QgsProcessingParameterExpression(self.name, self.label, None, "INPUT", True)

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        """Return its text; ``parameterAsExpression`` would drop a mistyped one in silence."""
        return algorithm.parameterAsString(parameters, self.name, context).strip() or None


class File(Parameter):
    """A file to read."""

    def _definition(self) -> Any:
        return QgsProcessingParameterFile(self.name, self.label)

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        return algorithm.parameterAsFile(parameters, self.name, context)


@dataclass(frozen=True, kw_only=True)
class Text(Parameter):
    """A line of text, or several, each on a line of its own."""

    several: bool = False
    optional: bool = True

    def _definition(self) -> Any:
        return QgsProcessingParameterString(
            self.name, self.label, None, self.several, self.optional
        )

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        text = algorithm.parameterAsString(parameters, self.name, context)
        return (list(filter(str.strip, text.splitlines())) if self.several else text) or None


@dataclass(frozen=True, kw_only=True)
class NumberList(Parameter):
    """An optional list of numbers."""

    default: tuple[float, ...] | None = None

    def _definition(self) -> Any:
        text = self.default and " ".join(map(str, self.default))
        return QgsProcessingParameterString(self.name, self.label, text, optional=True)

    def read(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        """Return the numbers. A comma may be a decimal mark or group thousands, so none parts."""
        given = parameters.get(self.name)
        if isinstance(given, list):
            text = " ".join(map(str, given))
        else:
            text = algorithm.parameterAsString(parameters, self.name, context)
        try:
            return [
                float(word) for word in text.replace(", ", " ").replace(";", " ").split()
            ] or self.default
        except ValueError:
            raise InputError(
                f"Cannot read the numbers {text!r}. Put spaces between them and "
                "no commas inside them, such as 500 1000 2500.5."
            ) from None


def text_of(value: Any, part: str, context: Any) -> str:
    """Return a source or a destination as text; the dialog wraps it as ``part`` of an object."""
    if hasattr(value, "toVariant") and hasattr(value, part):
        value = getattr(value, part)
    if hasattr(value, "valueAsString"):
        value = value.valueAsString(context.expressionContext())[0]
    return value if isinstance(value, str) else ""
