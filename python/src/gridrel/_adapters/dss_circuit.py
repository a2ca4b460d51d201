"""What an OpenDSS engine holds once its script has run, as plain values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .draft import Row

KINDS = {"Line": "line", "Transformer": "transformer", "AutoTrans": "transformer", "Reactor": None, "Capacitor": None}
"""The classes that can join buses."""

# By the engine's number for each unit of length, where 0 is none.
_KM = (None, 1.609344, 0.3048, 1.0, 1e-3, 0.3048e-3, 0.0254e-3, 1e-5, 1e-6)
# A later one counts where two are at one terminal.
_DEVICES = {"Fuse": "fuse", "Relay": "breaker", "Recloser": "recloser"}
_LEFT_OUT = ("Generator", "PVSystem", "Storage", "Isource", "IndMach012", "UPFC", "VSConverter")


class Rates(NamedTuple):
    """OpenDSS's `faultrate`, `pctperm` and `repair`."""

    faults: float
    percent_permanent: float
    repair_hours: float


@dataclass
class Element:
    """Something that joins buses."""

    id: str
    """Such as `Line.650632`."""
    terminals: list[str]
    """The bus of each."""
    phases: dict[str, frozenset[int]]
    """By bus."""
    rates: Rates
    is_enabled: bool
    is_open: bool
    is_partly_open: bool
    is_switch: bool = False
    length: float = 1.0
    """In the line's own unit, to which its rate refers."""
    km: float | None = None
    devices: dict[str, str] = field(default_factory=dict)
    """The protection at each of its buses."""

    @property
    def dss_class(self) -> str:
        """Such as `Line`."""
        return self.id.partition(".")[0]


def default_rates(dss: Any) -> dict[str, Rates]:
    """By class. They differ between versions of the engine, which must be empty."""
    dss.Text.Command("New Circuit.probe")
    defaults = {}
    for dss_class in KINDS:
        dss.Text.Command(f"New {dss_class}.probe")
        dss.Circuit.SetActiveElement(f"{dss_class}.probe")
        defaults[dss_class] = _rates(dss)
    dss.Text.Command("Clear")
    return defaults


class Circuit:
    """The buses, the elements between them, the loads and the sources."""

    def __init__(self, dss: Any) -> None:
        self._dss = dss
        # A script that solves nothing has listed no buses and traced no meter's zone.
        dss.Text.Command("ReprocessBuses")
        self.name: str = dss.Circuit.Name()
        self.load_multiplier: float = dss.Solution.LoadMult()
        self.buses = {name: self._bus(at) for at, name in enumerate(dss.Circuit.AllBusNames())}
        elements = (self._element(id) for dss_class in KINDS for id in self._each(dss_class))
        self.elements = {element.id.lower(): element for element in elements if len(element.phases) > 1}
        self.sources = [self._first_bus() for _ in self._each("Vsource") if self._is_live()]
        self.loads = [self._load(id) for id in self._each("Load") if self._is_live()]
        """The bus, the MW and the customers of each."""
        self.left_out = [id for dss_class in _LEFT_OUT for id in self._each(dss_class) if self._is_live()]
        self.metered = {id.lower() for meter in dss.Meters for id in meter.AllBranchesInZone()}
        """The ids, in lower case, of the elements in the zones of energy meters."""
        self.stray_devices: list[str] = []
        """Those on something that joins no buses, such as a load."""
        self._add_controls()

    def _each(self, dss_class: str) -> Iterator[str]:
        """Makes each element of a class the active one, even if it is disabled."""
        self._dss.Circuit.SetActiveClass(dss_class)
        for name in self._dss.ActiveClass.AllNames() if self._dss.ActiveClass.Count() else ():
            self._dss.Circuit.SetActiveElement(f"{dss_class}.{name}")
            yield f"{dss_class}.{name}"

    def _bus(self, at: int) -> Row:
        self._dss.Circuit.SetActiveBusi(at)
        bus = self._dss.Bus
        row: Row = {"voltage_kv": float(f"{bus.kVBase() * math.sqrt(3):.10g}") or None}
        return row | ({"x": bus.X(), "y": bus.Y()} if bus.Coorddefined() else {})

    def _first_bus(self) -> str:
        return str(self._dss.CktElement.BusNames()[0].partition(".")[0].lower())

    def _open_phases(self, terminal: int) -> list[bool]:
        own = self._dss.CktElement
        return [own.IsOpen(terminal, phase + 1) for phase in range(own.NumPhases())]

    def _is_live(self) -> bool:
        return bool(self._dss.CktElement.Enabled()) and not all(self._open_phases(1))

    def _load(self, id: str) -> tuple[str, float, int]:
        self._dss.Loads.Name(id.partition(".")[2])
        return self._first_bus(), self._dss.Loads.kW() / 1000, self._dss.Loads.NumCust()

    def _element(self, id: str) -> Element:
        dss, own = self._dss, self._dss.CktElement
        terminals: list[str] = []
        phases: dict[str, frozenset[int]] = {}
        opened: dict[str, list[bool]] = {}
        for terminal, written in enumerate(own.BusNames(), 1):
            bus, *nodes = written.lower().split(".")
            terminals.append(bus)
            given = frozenset(map(int, filter(None, nodes))) or frozenset(range(1, own.NumPhases() + 1))
            # Node 0 is the ground, whichever bus names it.
            if given - {0}:
                phases[bus] = phases.get(bus, frozenset()) | given - {0}
                opened.setdefault(bus, []).extend(self._open_phases(terminal) if own.IsOpen(terminal, 0) else [False])
        closed = [bus for bus in phases if not all(opened[bus])]
        if len(closed) >= 2:
            phases = {bus: phases[bus] for bus in closed}
        is_partly_open = len(closed) >= 2 and any(any(flags) for flags in opened.values())
        element = Element(id, terminals, phases, _rates(dss), own.Enabled(), len(closed) < 2, is_partly_open)
        if element.dss_class == "Line":
            dss.Lines.Name(id.partition(".")[2])
            element.is_switch, element.length, unit = dss.Lines.IsSwitch(), dss.Lines.Length(), dss.Lines.Units()
            # A line with no unit has that of its impedances.
            if not unit and not element.is_switch and dss.Lines.LineCode():
                dss.LineCodes.Name(dss.Lines.LineCode())
                unit = dss.LineCodes.Units()
            element.km = (km := _KM[unit]) and km * element.length
        return element

    def _add_controls(self) -> None:
        value = self._dss.Properties.Value
        for dss_class in (*_DEVICES, "SwtControl"):
            for id in self._each(dss_class):
                if not self._dss.CktElement.Enabled():
                    continue
                element = self.elements.get(value("SwitchedObj").lower())
                if element is None:
                    self.stray_devices.append(id)
                    continue
                # The engine may open it only at the next solution.
                states = value("State").lower()
                element.is_open |= "open" in states and "close" not in states
                if dss_class == "SwtControl":
                    element.is_switch = True
                else:
                    element.devices[element.terminals[int(value("SwitchedTerm")) - 1]] = _DEVICES[dss_class]


def _rates(dss: Any) -> Rates:
    return Rates(dss.PDElements.FaultRate(), dss.PDElements.PctPermanent(), dss.PDElements.RepairTime())
