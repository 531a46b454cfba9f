"""What the catalog contributes to the reading of a duty."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from configurator.physics.gases import Gas
from configurator.physics.set_points import Band

DEFAULT_CODE = "en12186"


class Code(NamedTuple):
    """What a code of practice asks of a duty."""

    name: str
    #: The options that it cannot do without.
    needs: tuple[str, ...]
    #: From the downstream MOP, the highest that some derived set points may be.
    ceilings: Callable[[float], Mapping[str, float]]


class ReferenceData(NamedTuple):
    """The gases, default set points, codes of practice and makers that a duty may name."""

    gases: tuple[Gas, ...]
    bands: tuple[Band, ...]
    codes: Mapping[str, Code]
    makers: tuple[str, ...]
