"""What the tests of the adapters share."""

import os
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import gridrel


def data(name):
    """A file of the real data, without which the test is skipped."""
    path = Path(os.environ.get("GRIDREL_DATA", ""), name)
    if "GRIDREL_DATA" not in os.environ or not path.exists():
        pytest.skip(f"GRIDREL_DATA does not name a folder that has {name}")
    return path


def with_warnings(adapter, *arguments, **keywords):
    """The grid, and all that the adapter warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        grid = adapter(*arguments, **keywords)
    assert all(own.category is gridrel.GridrelWarning for own in caught)
    return grid, "\n".join(str(own.message) for own in caught)


def flag(frame, column, default=False):
    return frame[column].map(lambda cell: default if cell != cell else cell) if column in frame else default


def in_service(frame):
    return frame.assign(on=flag(frame, "in_service", True)).query("on")


def closed(grid):
    return in_service(grid.branches).assign(tie=lambda own: flag(own, "normally_open")).query("not tie")


def islands(grid, branches=None):
    """The sets of buses in service that these branches join, which by default are all that conduct."""
    island = {bus: {bus} for bus in in_service(grid.buses).index}
    branches = closed(grid) if branches is None else branches
    for ends in branches.filter(["from", "to", "third"]).itertuples(index=False):
        ends = [end for end in ends if end in island]
        parts = sorted((island[end] for end in ends), key=len)
        for part in parts[:-1]:
            parts[-1] |= part
            island |= dict.fromkeys(part, parts[-1])
    return list({id(part): part for part in island.values()}.values())


def kinds(branches):
    return Counter(branches["kind"].fillna("other"))


def origins(frame):
    return dict(zip(frame.index, zip(frame["source_table"], frame["source_id"], strict=True), strict=True))


def dc_flows(grid, injections):
    """The MW into each branch at its first bus, from the grid's reactances. The first bus is the slack."""
    legs = []
    for id, row in closed(grid).iterrows():
        own = row.dropna()
        x, shift = own["reactance"] * own.get("tap", 1), own.get("phase_shift", 0)
        legs.append((id, own["from"], ("star", id) if "third" in own else own["to"], x, shift))
        for end in ("to", "third") if "third" in own else ():
            legs.append((None, own[end], ("star", id), own[f"{end}_reactance"], own.get(f"{end}_phase_shift", 0)))
    nodes = list(dict.fromkeys([*injections, *(end for leg in legs for end in leg[1:3])]))
    incidence = np.array([[(node == leg[1]) - (node == leg[2]) for node in nodes] for leg in legs], float)[:, 1:]
    stiffness, shifts = np.array([100 / leg[3] for leg in legs]), np.radians([leg[4] for leg in legs])
    power = np.array([injections.get(node, 0) for node in nodes[1:]]) + incidence.T @ (stiffness * shifts)
    angles = np.linalg.solve(incidence.T * stiffness @ incidence, power)
    return {leg[0]: flow for leg, flow in zip(legs, stiffness * (incidence @ angles - shifts), strict=True) if leg[0]}
