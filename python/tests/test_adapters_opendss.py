import os

import pandas as pd
import pytest
from models import closed, data, islands, kinds, origins, with_warnings
from pytest import approx

import gridrel

opendssdirect = pytest.importorskip("opendssdirect")
pytestmark = pytest.mark.filterwarnings("ignore::gridrel.GridrelWarning")

# The lines fail 0.2, 0.3 and 0.05 times a year.
FEEDER = """
New Circuit.Town basekv=11 bus1=S
New Line.Head S A length=2 units=km faultrate=0.2 pctperm=50 repair=4
New Line.Switch A B switch=yes faultrate=0
New Line.Tail B C length=3000 units=m faultrate=0.0001 pctperm=100 repair=5
New Line.Spur A D length=1 units=mi faultrate=0.05 pctperm=100 repair=2
New Load.A bus1=A kv=11 kW=100 NumCust=10
New Load.C bus1=C kv=11 kW=200 NumCust=20
New Load.D bus1=D kv=11 kW=300 NumCust=69
New Load.D2 bus1=D kv=11 kW=50
New Load.Off bus1=D kv=11 kW=50 enabled=no
"""
PROTECTION = """
New Recloser.R Line.Head 1 PhaseTrip=900 GroundTrip=900
New Fuse.F Line.Spur 1 RatedCurrent=900
"""


@pytest.fixture
def master(tmp_path):
    (tmp_path / "Master.dss").write_text(FEEDER + PROTECTION)
    return tmp_path / "Master.dss"


def saidi(grid):
    return gridrel.interruptions(grid, order=1).system["saidi"]


def test_a_feeder_has_the_saidi_worked_by_hand(master):
    grid, said = with_warnings(gridrel.from_opendss, master)
    result = gridrel.interruptions(grid, order=1)
    assert result.system["saidi"] == approx(0.2 * 4 + 0.3 * (0.2 * 5 + 0.8 * 1) + 0.05 * 0.7 * 2) and not said
    assert origins(result.components)["Line.tail"] == ("Line", "tail")
    assert origins(result.load_points) == {bus: ("Bus", bus) for bus in "acd"}
    assert grid.branches["length_km"].dropna().tolist() == approx([2, 3, 1.609344])
    assert grid.buses["demand_mw"].sum() == approx(0.65)
    # The recloser clears the other half of the first line's faults.
    assert gridrel.interruptions(gridrel.from_opendss(master, temporary_faults=True)).system["maifi"] == approx(0.2)


def test_without_switches_it_agrees_with_relcalc(master):
    more = [
        "New Transformer.T buses=[C E] kvs=[11 0.4] kvas=[500 500] faultrate=0.02 pctperm=100 repair=48",
        "New Line.Fused E F switch=yes faultrate=30 pctperm=100 repair=7",
        "New Fuse.F2 Line.Fused 1 RatedCurrent=900",
        "New Reactor.X bus1=F bus2=G x=0.01 faultrate=0.01 pctperm=80 repair=9",
        "New Load.G bus1=G kv=0.4 kW=10 NumCust=7",
        "New EnergyMeter.M Line.Head 1",
    ]
    dss = opendssdirect.NewContext()
    for line in [*master.read_text().splitlines(), *more, "Solve", "RelCalc restore=n"]:
        dss.Text.Command(line)
    dss.Meters.First()
    system = gridrel.interruptions(gridrel.from_opendss(master, commands=more, switches=False), order=1).system
    assert (system["saifi"], system["saidi"]) == approx((dss.Meters.SAIFI(), dss.Meters.SAIDI()), rel=1e-12)
    # A fuse on a switch clears a fault in the switch too.
    assert gridrel.interruptions(gridrel.from_opendss(master, commands=more), order=1).system["saifi"] == approx(
        dss.Meters.SAIFI()
    )


@pytest.mark.parametrize(
    "tie",
    [
        "New Line.Tie C Z switch=yes faultrate=0\nOpen Line.Tie 2",
        "New Line.Tie C Z switch=yes faultrate=0 enabled=False",
        "New Line.Tie C Z_OPEN switch=yes faultrate=0",
        "New Line.Tie C Z faultrate=0\nNew SwtControl.W Line.Tie 1 normal=open",
    ],
)
def test_every_spelling_of_a_tie_restores_supply(master, tie):
    commands = ["New Vsource.Other bus1=Z basekv=11", tie]
    assert saidi(gridrel.from_opendss(master, commands=commands)) == approx(0.2 * (0.8 * 4 + 0.2) + 0.3 * 1.8 + 0.07)
    assert saidi(gridrel.from_opendss(master, commands=commands, switches=False)) == approx(0.8 + 1.5 + 0.07)


def test_a_bank_is_no_redundancy_but_parallel_transformers_are(master):
    rates = "faultrate=0.01 pctperm=100"
    commands = [f"New Transformer.R{n} phases=1 buses=[C.{n} E.{n}] {rates} repair={n}0" for n in (1, 2, 3)]
    commands += [f"New Transformer.P{n} buses=[C F] {rates} repair=10" for n in (1, 2)]
    commands += ["New Transformer.Split phases=1 windings=3 buses=[C.1 G.1.0 G.0.2]", "New Reactor.Shunt bus1=C"]
    commands += ["New Transformer.Three windings=3 buses=[C H I]"]
    grid, said = with_warnings(gridrel.from_opendss, master, commands=commands)
    added = grid.branches.iloc[4:]
    assert added.index.str.removeprefix("Transformer.").tolist() == ["r1", "p1", "p2", "split", "three"]
    assert added.iloc[0][["failure_rate_per_yr", "repair_time_h"]].tolist() == approx([0.03, 20])
    assert added["third"].dropna().to_dict() == {"Transformer.three": "i"}
    assert (
        "r1 + Transformer.r2 + " in said and "pctperm is 0: Transformer.split" in said and "phases are ignored" in said
    )


def test_default_rates_are_warned_of_or_give_way_to_classes(master):
    commands = "New LineCode.K units=km\nNew Line.More C E linecode=K length=2\nNew Load.E bus1=E NumCust=100"
    grid, said = with_warnings(gridrel.from_opendss, master, commands=commands)
    assert "default failure data" in said and said in gridrel.interruptions(grid).warnings
    assert grid.branches.loc["Line.more", "failure_rate_per_yr"] == approx(0.04)
    classes = pd.DataFrame({"kind": ["line"], "failure_rate_per_km": [0.5], "repair_time": [6]})
    grid, said = with_warnings(gridrel.from_opendss, master, commands=commands, default_rates=False, data=classes)
    result = gridrel.interruptions(grid, order=1)
    assert result.components["saifi"][["Line.more", "Line.head"]].tolist() == approx([1, 0.2]) and not said


def test_above_the_meter_only_a_stated_rate_counts(master):
    above = (
        "New Line.Default Z Y\nNew Line.Stated Y S faultrate=0.01 pctperm=100 repair=10\nNew EnergyMeter.M Line.Head"
    )
    master.write_text(FEEDER.replace("bus1=S", "bus1=Z") + PROTECTION + above)
    grid, said = with_warnings(gridrel.from_opendss, master)
    assert saidi(grid) == approx(1.41 + 0.1) and "as in RelCalc: Line.default (" in said


def test_what_is_assumed_or_left_out_is_said(master):
    master.write_text(FEEDER)
    commands = [
        "New Line.Gone A C enabled=no",
        "New Generator.G bus1=C",
        "New Line.Stub C Q_open faultrate=0",
        "Open Line.Tail 1 2",
        "Set LoadMult=0.5",
    ]
    grid, said = with_warnings(gridrel.from_opendss, master, commands=commands)
    for part in (
        "left out: Line.gone",
        "Generator.g",
        "Line.stub to q_open",
        "the rest: Line.tail",
        "LoadMult",
        "no fuse",
    ):
        assert part in said
    assert gridrel.interruptions(grid, order=1).system["saifi"] == approx(0.55)


def test_a_switch_at_an_unprotected_source_gets_the_breaker(master):
    master.write_text(FEEDER.replace("bus1=S", "bus1=Z") + "New Line.First Z S switch=yes faultrate=0")
    assert saidi(gridrel.from_opendss(master)) == approx(0.2 * 4 + 0.3 * 1.8 + 0.05 * 2)


def test_names_that_a_table_would_misread_are_kept(master):
    buses = ["total", "na", "-", "#3", "null", "007"]
    commands = [f"New Line.L{at} C '{bus}'\nNew Load.L{at} bus1='{bus}'" for at, bus in enumerate(buses)]
    found = origins(gridrel.analyze(gridrel.from_opendss(master, commands=commands)).load_points)
    assert [found[bus] for bus in buses] == [("Bus", bus) for bus in buses]


def test_a_windows_script_runs_and_leaves_no_trace(tmp_path, monkeypatch, capfd):
    folder = tmp_path / "my feeder"
    (folder / "Parts").mkdir(parents=True)
    (folder / "Parts/Feeder.DSS").write_bytes(
        ("! Montréal" + FEEDER + "Redir ..\\FUSES").replace("\n", "\r\n").encode("cp1252")
    )
    (folder / "fuses.dss").write_text(PROTECTION)
    (folder / "Parts/XY.csv").write_text("S,1,2\nA,3,4\n")
    (folder / "Parts/Shape.csv").write_text("1\n2\n")
    (folder / "run.dss").write_text(
        "/* no\nRedirect nothing.dss */\nvar @part=parts/feeder.dss\nCompile (@part) ! it's file=here\n"
        "New LoadShape.Day npts=2 mult=(file=shape.CSV)\nSolve\nBusCoords xy.csv\n"
        "Show Voltages\nExport Voltages\nPlot Circuit\nSave Circuit\nNew EnergyMeter.M Line.Head 1\n"
        "Set DemandInterval=true mode=daily number=1\nSolve\nCloseDI\n"
    )
    opendssdirect.Text.Command("Clear")
    opendssdirect.Text.Command("New Circuit.Mine")
    monkeypatch.chdir(tmp_path)
    before = sorted(tmp_path.rglob("*")), opendssdirect.Basic.AllowChangeDir(), opendssdirect.Basic.AllowEditor()
    grid = gridrel.from_opendss("my feeder/run.dss")
    assert before == (
        sorted(tmp_path.rglob("*")),
        opendssdirect.Basic.AllowChangeDir(),
        opendssdirect.Basic.AllowEditor(),
    )
    assert (os.getcwd(), opendssdirect.Circuit.Name(), capfd.readouterr()) == (str(tmp_path), "mine", ("", ""))
    assert saidi(grid) == approx(1.41) and grid.buses.loc["a", ["x", "y"]].tolist() == [3, 4]
    with pytest.raises(gridrel.GridrelError, match="input"):
        gridrel.analyze(grid, output=folder / "Parts/XY.csv")


@pytest.mark.parametrize(
    ("line", "error", "words"),
    [
        ("New Line.Bad colour=red", gridrel.InputError, "colour"),
        ("Redirect gone.dss", gridrel.MissingFileError, "gone.dss"),
        ("Redirect Master.dss", gridrel.InputError, "itself"),
    ],
)
def test_a_fault_in_a_script_names_its_line(master, line, error, words):
    (master.parent / "more.dss").write_text(f"! more\n{line}\n")
    master.write_text(FEEDER + "Redirect more.dss")
    with pytest.raises(error, match=f"more.dss:2: .*{words}") as caught:
        gridrel.from_opendss(master)
    assert (caught.value.line, caught.value.excerpt) == (2, line)


def test_a_failure_with_no_repair_time_or_no_circuit_is_refused(master):
    with pytest.raises(gridrel.InputError, match="Transformer.t.repair=8"):
        gridrel.from_opendss(master, commands="New Transformer.T buses=[C E] pctperm=100 repair=0")
    with pytest.raises(gridrel.InputError, match="no circuit"):
        gridrel.from_opendss(master, commands="Clear")


@pytest.mark.parametrize(
    ("name", "buses", "elements", "switches", "customers", "kilowatts"),
    [
        ("13Bus/IEEE13Nodeckt.dss", 16, {"Line": 12, "Transformer": 5}, (1, 0), 15, 3466),
        # OpenDSS has 132 buses and 8 closed switches, two of which end at dummy buses.
        ("123Bus/IEEE123Master.dss", 130, {"Line": 126, "Transformer": 8}, (6, 2), 91, 3490),
        ("123Bus/IEEE123Switches.dss", 130, {"Line": 126, "Transformer": 8}, (6, 2), 91, 3490),
        ("8500-Node/Master.dss", 4876, {"Line": 3698 + 5, "Transformer": 1190, "Reactor": 1}, (38, 5), 1177, 10773.17),
    ],
)
def test_real_feeders_have_the_engines_counts(name, buses, elements, switches, customers, kilowatts):
    grid = gridrel.from_opendss(data(f"opendss/{name}"))
    branches = grid.branches
    members = branches["label"].fillna(branches.index.to_series()).str.split(" + ", regex=False).explode()
    assert members.str.split(".").str[0].value_counts().to_dict() == elements
    assert (kinds(closed(grid))["disconnector"], len(branches) - len(closed(grid))) == switches
    assert (len(grid.buses), len(islands(grid)), grid.buses["customers"].sum()) == (buses, 1, customers)
    assert grid.buses["demand_mw"].sum() == approx(kilowatts / 1000)


def test_the_8500_node_feeder_has_the_indices_of_relcalc():
    grid = gridrel.from_opendss(data("opendss/8500-Node/Run_RecloserSiting.DSS"), switches=False)
    system = gridrel.interruptions(grid, order=1).system
    assert (system["saifi"], system["saidi"]) == approx((2.001473153, 6.004419458), abs=5e-10)


def test_with_its_switches_the_8500_node_feeder_agrees_with_its_tables():
    # The tables have each switch as a device at one end of a short line, and not as the line itself.
    branches = pd.read_csv(data("ieee8500/branches.csv"))
    is_switch = branches["from_device"] == "disconnector"
    branches.loc[is_switch, ["kind", "from_device"]] = "disconnector", None
    tables = gridrel.from_tables(branches, pd.read_csv(data("ieee8500/buses.csv")))
    grid = gridrel.from_opendss(data("opendss/8500-Node/Run_RecloserSiting.DSS"))
    assert saidi(grid) == approx(saidi(tables), rel=1e-9)
