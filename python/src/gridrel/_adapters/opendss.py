"""OpenDSS circuits, as one-line grids with their failure data, protection and ties."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._errors import InputError
from .._grid import Grid
from .._options import FilePath, ReadOptions
from . import dss_circuit
from .draft import Draft, Row
from .dss_circuit import KINDS, Circuit, Element, Rates
from .dss_script import Script, engine
from .library import files_of, library, path_of, wrong_type

if TYPE_CHECKING:
    from typing_extensions import Unpack

_DUMMY = re.compile(r"(.+?)[_-]?open|open[_-]?(.+)")


def from_opendss(
    path: FilePath,
    *,
    commands: str | Iterable[str] = (),
    switches: bool = True,
    default_rates: bool = True,
    temporary_faults: bool = False,
    name: str | None = None,
    **options: Unpack[ReadOptions],
) -> Grid:
    """Makes a grid of an OpenDSS circuit. **The script is run**, so give only one that you trust.

    It runs in an engine of its own, without the commands that show, plot, export or save. `commands` are more
    lines, which run after it. A branch is named as in OpenDSS, such as `Line.650632`, and in results `source_table`
    and `source_id` give its class and its name.

    `switches=False` takes switches and ties away, as OpenDSS's `RelCalc restore=n` does: everyone below a fuse, a
    recloser or a relay then waits for the repair. `default_rates=False` gives no failure data to an element that
    has only OpenDSS's defaults, so that the classes of `data` apply to it. `temporary_faults=True` counts the faults
    that `pctperm` leaves out as temporary. `read` explains the other keywords.
    """
    script_path = path_of(path)
    if script_path is None:
        raise wrong_type("from_opendss", path, "the path of the circuit's master file")
    lines = [commands] if isinstance(commands, str) or not isinstance(commands, Iterable) else list(commands)
    if not all(isinstance(line, str) for line in lines):
        raise wrong_type("from_opendss", commands, "commands as text, or as a list of lines")
    help = "give the master file, which has the line New Circuit or redirects to it"
    with library("opendssdirect", "opendss", script_path, help) as opendssdirect, engine(opendssdirect) as dss:
        if script_path.is_dir():
            raise InputError("this is a folder", file=str(script_path), help=help, code="unreadable")
        defaults = dss_circuit.default_rates(dss)
        script = Script(dss)
        script.compile(script_path)
        script.run((own for line in lines for own in line.splitlines()), "commands")
        if not dss.Basic.NumCircuits():
            raise InputError("the script makes no circuit", file=str(script_path), help=help, code="empty")
        circuit = Circuit(dss)

    draft = Draft(buses=dict(circuit.buses))
    elements = _connected(circuit, draft, switches)
    rates = _rates(circuit, elements, defaults, draft, default_rates)
    for bank in _banks(elements, draft):
        draft.branches[bank[0].id] = _branch(bank, switches) | _failure_data(bank, rates, temporary_faults)
        draft.origins["branch", bank[0].id] = bank[0].dss_class, bank[0].id.partition(".")[2]
    _add_injections(circuit, draft)
    _protect(circuit, elements, draft)
    draft.origins |= {("node", bus): ("Bus", bus) for bus in draft.buses}
    return draft.grid(name or circuit.name, options, files_of(*script.files))


def _connected(circuit: Circuit, draft: Draft, switches: bool) -> list[Element]:
    """The elements that conduct or could be closed, with every way to write a tie made into `is_open`."""
    elements = list(circuit.elements.values())
    for element in elements:
        if len(element.phases) > 3:
            help = "model it as transformers of two or three windings"
            raise InputError(f"{element.id} joins more than three buses", help=help, code="invalid_value")
        if not element.is_enabled and element.is_switch and element.phases.keys() <= circuit.buses.keys():
            element.is_enabled = element.is_open = True
    disabled = (own.id for own in elements if not own.is_enabled)
    draft.doubt("out_of_service", disabled, "disabled, and so left out", "if one is a tie, enable it and Open it")
    elements = [own for own in elements if own.is_enabled and (switches or not own.is_open)]
    if switches:
        _join_dummies(circuit, elements, draft)
    partly_open = (own.id for own in elements if own.is_partly_open and not own.is_open)
    message = "open in only some phases or windings, and taken to conduct between the rest"
    draft.doubt("doubtful", partly_open, message, "to make one a tie, open all of a terminal")
    tripped = (own.id for own in elements if own.is_open and own.devices and not own.is_switch)
    message = "open, and taken for a tie, though its protection may have tripped while the script ran"
    draft.doubt("doubtful", tripped, message, "if so, leave out the script's Solve, or Close it in `commands`")
    return elements


def _join_dummies(circuit: Circuit, elements: list[Element], draft: Draft) -> None:
    """A line to a dead end named `300_open` is a tie to bus 300."""
    uses = Counter([bus for own in elements for bus in own.phases] + [bus for bus, *_ in circuit.loads])
    uses.update(circuit.sources)
    joined, unknown = [], []
    for element in (own for own in elements if own.dss_class == "Line"):
        for bus in list(element.phases):
            if uses[bus] > 1 or not (match := _DUMMY.fullmatch(bus)):
                continue
            real = match[1] or match[2]
            if real not in draft.buses or real in element.phases:
                unknown.append(f"{element.id} to {bus}")
                continue
            element.phases = {real if own == bus else own: phases for own, phases in element.phases.items()}
            element.devices = {real if own == bus else own: device for own, device in element.devices.items()}
            element.is_open = element.is_switch = True
            del draft.buses[bus]
            joined.append(f"{element.id} to {real}")
    draft.doubt("doubtful", joined, "taken for a tie, since it ends at a dummy bus", "if it is none, rename that bus")
    message = "left as a dead end, though it may be a tie"
    draft.doubt("doubtful", unknown, message, "to make it one, connect it to the real bus and Open it")


def _rates(
    circuit: Circuit, elements: list[Element], defaults: dict[str, Rates], draft: Draft, keeps_defaults: bool
) -> dict[str, Rates]:
    """By id, for those that have failure data."""
    rates = {own.id: own.rates for own in elements}
    unset = [own for own in elements if own.rates == defaults[own.dss_class]]
    if not keeps_defaults:
        for own in unset:
            del rates[own.id]
        unset = []

    def fails(element: Element) -> bool:
        return element.id in rates and rates[element.id].faults * rates[element.id].percent_permanent > 0

    # Nobody chose these rates, and OpenDSS does not use them.
    outside = [own for own in unset if circuit.metered and own.id.lower() not in circuit.metered and fails(own)]
    rates |= {own.id: own.rates._replace(faults=0.0) for own in outside}
    message = "outside every energy meter's zone with no failure data of its own, and so never failing, as in RelCalc"
    help = "to count one, give it a faultrate"
    draft.doubt("never_failing", (own.id for own in outside if not own.is_open), message, help)

    line = defaults["Line"]
    message = (
        f"OpenDSS's default failure data, by which a line fails {line.faults * line.percent_permanent / 100:g} times "
        "a year for each unit of its length, be that a mile or a foot, is used for"
    )
    help = "set faultrate, pctperm and repair, or give default_rates=False and classes in `data`"
    draft.doubt("doubtful", (own.id for own in unset if fails(own)), message, help)
    transformers = (own for own in elements if KINDS[own.dss_class] == "transformer" and own.id in rates)
    message = "a transformer never fails while its pctperm is 0"
    draft.doubt("never_failing", (own.id for own in transformers if not own.rates.percent_permanent), message, help)
    for own in elements:
        if fails(own) and own.rates.repair_hours <= 0:
            message = f"{own.id} can fail, but its repair time is {own.rates.repair_hours:g}"
            raise InputError(message, help=f"set it, as in {own.id}.repair=8", code="no_repair_time")
    return rates


def _banks(elements: list[Element], draft: Draft) -> list[list[Element]]:
    """The elements of each branch. Those that carry different phases between the same buses are no redundancy."""
    parallel: dict[tuple[frozenset[str], bool], list[Element]] = {}
    for element in elements:
        parallel.setdefault((frozenset(element.phases), element.is_open), []).append(element)
    banks: list[list[Element]] = []
    for (buses, _), group in parallel.items():
        whole = {bus: frozenset[int]().union(*(own.phases[bus] for own in group)) for bus in buses}
        banks += [[own] for own in group if own.phases == whole]
        parts: list[list[Element]] = []
        for element in (own for own in group if own.phases != whole):
            bank = next((bank for bank in parts if all(own.phases != element.phases for own in bank)), None)
            if bank is None:
                parts.append([element])
            else:
                bank.append(element)
        banks += parts
    message = "merged into one branch that fails with any of them, since they carry different phases"
    merged = (" + ".join(own.id for own in bank) for bank in banks if len(bank) > 1)
    draft.doubt("doubtful", merged, message, "the branch has the id of the first")
    partial = (own.id for own in elements if any(len(phases) < 3 for phases in own.phases.values()))
    message = "phases are ignored, so a fault cuts them all and a tie restores them all, though fewer than three are in"
    draft.doubt("ignored", partial, message, "with one-phase fuses or ties, the figures are approximate")
    return banks


def _branch(bank: list[Element], switches: bool) -> Row:
    first = bank[0]
    buses = list(first.phases)
    devices = {bus: device for own in bank for bus, device in own.devices.items()}
    is_switch = switches and any(own.is_switch for own in bank)
    # A branch that is a device has no other, so a switch with protection is a line with a device at each end.
    if is_switch and devices:
        is_switch, devices = False, dict.fromkeys(buses, "disconnector") | devices
    lengths = [own.km for own in bank if own.km is not None]
    return dict(zip(("from", "to", "third"), buses, strict=False)) | {
        "label": " + ".join(own.id for own in bank) if len(bank) > 1 else None,
        "kind": "disconnector" if is_switch else KINDS[first.dss_class],
        "length_km": sum(lengths) if lengths else None,
        "from_device": devices.get(buses[0]),
        "to_device": devices.get(buses[1]) or devices.get(buses[-1]),
        "normally_open": first.is_open,
    }


def _failure_data(bank: list[Element], rates: dict[str, Rates], temporary_faults: bool) -> Row:
    known = [(rates[own.id], own.length) for own in bank if own.id in rates]
    if not known:
        return {}
    permanent = [own.faults * own.percent_permanent / 100 * length for own, length in known]
    rate, repairs = sum(permanent), [own.repair_hours for own, _ in known]
    is_mixed = rate > 0 and len(set(repairs)) > 1
    hours = sum(own * repair for own, repair in zip(permanent, repairs, strict=True)) / rate if is_mixed else repairs[0]
    row = {"failure_rate_per_yr": rate, "repair_time_h": hours}
    if temporary_faults:
        row["temporary_rate"] = sum(own.faults * (1 - own.percent_permanent / 100) * length for own, length in known)
    return row


def _add_injections(circuit: Circuit, draft: Draft) -> None:
    for bus in circuit.sources:
        draft.buses[bus]["source"] = True
    for bus, megawatts, customers in circuit.loads:
        draft.add_demand(bus, demand_mw=megawatts, customers=customers)
    draft.doubt("ignored", circuit.left_out, "left out", "only a Vsource supplies; name any other bus with `source`")
    multipliers = [f"{circuit.load_multiplier:g}"] if circuit.load_multiplier != 1 else []
    draft.doubt("ignored", multipliers, "each load has its own kW, without LoadMult", "to scale them, edit their kW")


def _protect(circuit: Circuit, elements: list[Element], draft: Draft) -> None:
    """With no device at all, every branch would be given breakers, as suits a transmission grid."""
    message = "on nothing that joins two buses, and so left out"
    draft.doubt("ignored", circuit.stray_devices, message, "to count one, put it on a line or a transformer")
    if any(own.devices for own in elements):
        return
    for row in draft.branches.values():
        ends = [end for end in ("from", "to") if row[end] in circuit.sources]
        if ends and row["kind"] == "disconnector":
            row |= {"kind": "line", "from_device": "disconnector", "to_device": "disconnector"}
        row |= {f"{end}_device": "breaker" for end in ends}
    message = "there is no fuse, recloser or relay, so every fault trips a breaker at the source"
    draft.doubt("doubtful", circuit.sources, message, "add the protection in the script or in `commands`")
