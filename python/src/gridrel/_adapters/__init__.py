"""Grids from the models of other programs. Each adapter imports its library when it is called."""

from .opendss import from_opendss
from .pandapower import from_pandapower
from .powsybl import from_pypowsybl
from .pypsa import from_pypsa

__all__ = ["from_opendss", "from_pandapower", "from_pypowsybl", "from_pypsa"]
