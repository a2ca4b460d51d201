//! The columns that each kind of table may have, and their spellings.

use std::{fmt, sync::OnceLock};

use super::{Measure, header};
use crate::{
    input::attributes::Attribute,
    model::{Parameter, Quantity},
};

/// What a column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Id,
    Name,
    Label,
    Kind,
    InService,
    OutOfService,
    /// Not yet built, and so out of service whatever its status.
    Unbuilt,
    Voltage,
    Capacity,
    // Failure data.
    Reliability,
    Unavailability,
    FailureRate,
    FailureRatePerKm,
    RepairTime,
    RepairRate,
    Mttf,
    Mttr,
    ServiceHours,
    ForcedOutageHours,
    Exposed,
    ErrorFactor,
    DataClass,
    CommonCause,
    // Groups and weather.
    Group,
    Members,
    Probability,
    HoursPerYear,
    FailureShare,
    MeanDuration,
    // Branches.
    From,
    To,
    Third,
    Circuit,
    /// How many like circuits the row stands for.
    Circuits,
    Length,
    OneWay,
    BothWays,
    Direction,
    FromDevice,
    ToDevice,
    NormallyOpen,
    Electrical(Parameter),
    Controllable,
    // Branches and buses.
    Operation(Quantity),
    // Buses.
    Source,
    IsLoad,
    Demand,
    Customers,
    Units,
    X,
    Y,
    Longitude,
    Latitude,
    // Units.
    Bus,
    Count,
    /// The first partial outage is number 0.
    DeratedCapacity(u8),
    DeratedProbability(u8),
    StateProbability,
    // Loads.
    Load,
    Hour,
    Day,
    Date,
    Time,
    Weight,
    Year,
    Month,
    Period,
    TimeZone,
    Zone,
    // Schedules.
    Start,
    StartTime,
    End,
    EndTime,
    Approval,
    Cancelled,
    // Requests.
    Duration,
    Earliest,
    Latest,
    Crew,
    After,
    // Candidates.
    Component,
    Cost,
    FailureRateFactor,
    RepairTimeFactor,
}

impl Field {
    /// Each says how likely or how frequent failure is.
    pub const FORMS: [Self; 6] = [
        Self::Reliability,
        Self::Unavailability,
        Self::FailureRate,
        Self::FailureRatePerKm,
        Self::Mttf,
        Self::ForcedOutageHours,
    ];

    /// Each says how a component's failures are tied to those of others.
    pub const TRAITS: [Self; 4] = [Self::Exposed, Self::ErrorFactor, Self::DataClass, Self::CommonCause];

    /// Whether it says how an element is protected, switched or maintained.
    pub fn is_operation(self) -> bool {
        matches!(self, Self::FromDevice | Self::ToDevice | Self::NormallyOpen | Self::Operation(_))
    }

    /// Whether so few analyses use it that a fault in it must not stop the others.
    pub(super) fn is_specialised(self) -> bool {
        self.is_operation() || self.is_electrical()
    }

    /// Whether it is for DC flow.
    pub fn is_electrical(self) -> bool {
        matches!(self, Self::Electrical(_) | Self::Controllable)
    }

    /// Whether any kind of table may have such a column, so that it does not tell which kind this is.
    pub(super) fn is_incidental(self) -> bool {
        matches!(self, Self::Year | Self::Month | Self::Period | Self::TimeZone | Self::Zone | Self::Approval)
    }

    /// The number of the derated state that it describes.
    pub fn derating(self) -> Option<u8> {
        match self {
            Self::DeratedCapacity(number) | Self::DeratedProbability(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn measure(self) -> Measure {
        match self {
            Self::Id | Self::Name | Self::Label | Self::Kind | Self::Bus | Self::Units => Measure::Text,
            Self::From | Self::To | Self::Third | Self::Circuit | Self::Direction => Measure::Text,
            Self::InService | Self::OutOfService | Self::OneWay | Self::BothWays => Measure::Flag,
            Self::Source | Self::IsLoad | Self::NormallyOpen | Self::Unbuilt => Measure::Flag,
            Self::FromDevice | Self::ToDevice => Measure::Text,
            Self::Year | Self::Month | Self::Period | Self::TimeZone | Self::Zone | Self::Approval => Measure::Text,
            Self::Duration => Measure::Days,
            Self::Earliest | Self::Latest => Measure::Date,
            Self::Crew | Self::After | Self::Component => Measure::Text,
            Self::Cost | Self::FailureRateFactor | Self::RepairTimeFactor => Measure::Count,
            Self::Controllable => Measure::Flag,
            // Each unit has a parameter of its own, since only the voltage relates them.
            Self::Electrical(_) => Measure::Count,
            Self::Cancelled | Self::Exposed => Measure::Flag,
            Self::DataClass | Self::CommonCause | Self::Group | Self::Members => Measure::Text,
            Self::ErrorFactor | Self::HoursPerYear => Measure::Count,
            Self::Probability | Self::FailureShare => Measure::Probability,
            Self::MeanDuration => Measure::Duration,
            Self::Operation(quantity) => match quantity {
                Quantity::SwitchingTime | Quantity::MaintenanceTime => Measure::Duration,
                Quantity::StuckProbability | Quantity::TransferProbability => Measure::Probability,
                Quantity::PassiveFraction => Measure::Probability,
                Quantity::TemporaryRate | Quantity::MaintenanceRate => Measure::Rate,
                Quantity::TemporaryRatePerKm => Measure::RatePerLength,
                Quantity::AverageDemand => Measure::Power,
                Quantity::CostPerKwh => Measure::Count,
            },
            Self::Reliability | Self::Unavailability => Measure::Probability,
            Self::DeratedProbability(_) | Self::StateProbability => Measure::Probability,
            Self::Capacity | Self::Demand | Self::DeratedCapacity(_) | Self::Load => Measure::Power,
            Self::RepairTime | Self::Mttf | Self::Mttr | Self::ServiceHours | Self::ForcedOutageHours => {
                Measure::Duration
            }
            Self::FailureRate | Self::RepairRate => Measure::Rate,
            Self::FailureRatePerKm => Measure::RatePerLength,
            Self::Length => Measure::Length,
            Self::Voltage => Measure::Voltage,
            Self::Customers | Self::Count | Self::Hour | Self::Day | Self::Weight => Measure::Count,
            Self::Circuits => Measure::Count,
            Self::X | Self::Y | Self::Longitude | Self::Latitude => Measure::Coordinate,
            Self::Date | Self::Time | Self::Start | Self::StartTime | Self::End | Self::EndTime => Measure::Date,
        }
    }

    /// Its name with its base unit, as a header should have it: `repair_time_h`.
    pub(super) fn with_unit(self) -> String {
        let unit = match self.measure() {
            Measure::Power => "_mw",
            Measure::Duration => "_h",
            Measure::Rate => "_per_yr",
            Measure::Length => "_km",
            Measure::Voltage => "_kv",
            _ => "",
        };
        let name = if self.derating().is_some() && !unit.is_empty() { "derated".to_owned() } else { self.to_string() };
        name + unit
    }

    /// The attribute that it is in every format, if it is not peculiar to tables.
    pub(super) fn attribute(self) -> Option<Attribute> {
        Some(match self {
            Self::Label => Attribute::Label,
            Self::Kind => Attribute::Kind,
            Self::Circuit => Attribute::Circuit,
            Self::Capacity => Attribute::Capacity,
            Self::Length => Attribute::Length,
            Self::Voltage => Attribute::Voltage,
            Self::Reliability => Attribute::Reliability,
            Self::Unavailability => Attribute::Unavailability,
            Self::FailureRate => Attribute::FailureRate,
            Self::FailureRatePerKm => Attribute::FailureRatePerKm,
            Self::RepairTime => Attribute::RepairTime,
            Self::RepairRate => Attribute::RepairRate,
            Self::Mttf => Attribute::Mttf,
            Self::Mttr => Attribute::Mttr,
            Self::ServiceHours => Attribute::ServiceHours,
            Self::ForcedOutageHours => Attribute::ForcedOutageHours,
            Self::Exposed => Attribute::Exposed,
            Self::ErrorFactor => Attribute::ErrorFactor,
            Self::DataClass => Attribute::DataClass,
            Self::CommonCause => Attribute::CommonCause,
            Self::Members => Attribute::Members,
            Self::Probability => Attribute::Probability,
            Self::HoursPerYear => Attribute::HoursPerYear,
            Self::FailureShare => Attribute::FailureShare,
            Self::MeanDuration => Attribute::Duration,
            Self::Source => Attribute::Source,
            Self::IsLoad => Attribute::Load,
            Self::Demand => Attribute::Demand,
            Self::Customers => Attribute::Customers,
            Self::Longitude => Attribute::Longitude,
            Self::Latitude => Attribute::Latitude,
            Self::FromDevice => Attribute::FromDevice,
            Self::ToDevice => Attribute::ToDevice,
            Self::NormallyOpen => Attribute::NormallyOpen,
            Self::Operation(quantity) => Attribute::Operation(quantity),
            Self::Electrical(parameter) => Attribute::Electrical(parameter),
            Self::Controllable => Attribute::Controllable,
            _ => return None,
        })
    }
}

/// In the style of a header: `repair_time`.
impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Operation(quantity) = self {
            return f.write_str(quantity.name());
        }
        if let Self::Electrical(parameter) = self {
            return f.write_str(parameter.name());
        }
        for (at, letter) in format!("{self:?}").chars().take_while(char::is_ascii_alphabetic).enumerate() {
            let gap = if at > 0 && letter.is_ascii_uppercase() { "_" } else { "" };
            write!(f, "{gap}{}", letter.to_ascii_lowercase())?;
        }
        Ok(())
    }
}

/// A field's headers, as [`words`](super::words) leaves them. Any may have a unit beside it.
/// Those after the bar count only where no better one is present; two before it must agree.
type Spellings = &'static [(Field, &'static str)];

/// One kind of table.
pub struct Schema {
    pub(super) index: OnceLock<header::Index>,
    /// For messages: "a branch table".
    pub title: &'static str,
    /// Of each group, one column must be present. The text names the group in messages.
    pub(super) required: &'static [(&'static str, &'static [Field])],
    pub(super) example: &'static str,
    groups: &'static [Spellings],
}

/// Each is a static.
impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Schema {
    pub(super) fn spellings(&self) -> impl Iterator<Item = (Field, &'static str)> {
        self.groups.iter().copied().flatten().copied()
    }

    pub(super) fn knows(&self, field: Field) -> bool {
        self.spellings().any(|(known, _)| known == field)
    }
}

const FAILURE: Spellings = &[
    (Field::Reliability, "reliability availability | p avail"),
    (Field::Unavailability, "unavailability forcedoutagerate for unreliability | q eford efor forcedoutage"),
    (Field::FailureRate, "failurerate lambda failures permoutrate failurefrequency faultrate | faults outagefrequency"),
    (Field::RepairTime, "repairtime repair repairduration | outageduration meanrepairtime duration outagetime"),
    (Field::RepairRate, "repairrate mu repairs"),
    (Field::Mttf, "mttf meantimetofailure meantimetofail | timetofailure"),
    (Field::Mttr, "mttr meantimetorepair | timetorepair"),
    (Field::ServiceHours, "servicehours | sh operatinghours runninghours"),
    (Field::ForcedOutageHours, "forcedoutagehours | foh outagehours"),
    (Field::Exposed, "exposed"),
    (Field::ErrorFactor, "errorfactor"),
    (Field::DataClass, "dataclass"),
];
const HELD: Spellings = &[(Field::CommonCause, "commoncause")];
const GROUP: Spellings = &[
    (Field::Group, "group commonmode commoncause | groupid groupname"),
    (Field::Id, "| id name"),
    (Field::Members, "members | circuits"),
];
const CLIMATE: Spellings = &[
    (Field::Id, "weather | state weatherstate name id"),
    (Field::Probability, "probability | timeshare shareoftime"),
    (Field::HoursPerYear, "hoursperyear"),
    (Field::FailureShare, "failureshare | shareoffailures"),
    (Field::MeanDuration, "duration | meanduration"),
];
/// `outage rate` alone is failures a year for a line, and a probability for a unit.
const BRANCH_FAILURE: Spellings = &[
    (Field::FailureRatePerKm, "| failurerate lambda failures faultrate faults outagerate"),
    (Field::FailureRate, "| outagerate"),
    (Field::Length, "length | linelength distance len"),
];
const SERVICE: Spellings = &[
    (Field::InService, "inservice status | active closed enabled online brstatus"),
    (Field::OutOfService, "outofservice | open"),
    (Field::Unbuilt, "underconstruction | unbuilt"),
];
/// Only a branch can be a tie. Anything else that is normally open is out of service.
const NOT_A_TIE: Spellings = &[(Field::OutOfService, "normallyopen")];
const SWITCHGEAR: Spellings = &[
    (Field::FromDevice, "fromdevice | protection"),
    (Field::ToDevice, "todevice"),
    (Field::NormallyOpen, "normallyopen"),
    (Field::Operation(Quantity::SwitchingTime), "switchingtime | switchtime"),
    (Field::Operation(Quantity::StuckProbability), "stuckprobability | stuckprob"),
    (Field::Operation(Quantity::TransferProbability), "transferprobability | transferprob"),
    (
        Field::Operation(Quantity::TemporaryRatePerKm),
        "| temporaryrate temporaryfailurerate temporaryfaultrate lambdatemp",
    ),
];
const UPKEEP: Spellings = &[
    (Field::Operation(Quantity::PassiveFraction), "passivefraction"),
    (
        Field::Operation(Quantity::TemporaryRate),
        "temporaryrate | temporaryfailurerate temporaryfaultrate lambdatemp tranoutrate",
    ),
    (Field::Operation(Quantity::MaintenanceRate), "maintenancerate"),
    (Field::Operation(Quantity::MaintenanceTime), "maintenancetime | maintenanceduration"),
];
const ELECTRICAL: Spellings = &[
    (Field::Electrical(Parameter::Reactance), "| reactance reactancepu xpu brx"),
    (Field::Electrical(Parameter::ReactanceOhm), "| reactanceohm reactanceohms reactanceω xohm xohms xω"),
    (Field::Electrical(Parameter::ReactanceOhmPerKm), "| reactanceohmperkm reactanceωperkm xohmperkm xωperkm xohmkm"),
    (Field::Electrical(Parameter::Tap), "| tap tapratio trratio"),
    (Field::Electrical(Parameter::PhaseShift), "| phaseshift phaseshiftdeg phaseshiftdegrees shiftdeg shiftdegree"),
    (Field::Electrical(Parameter::ToReactance), "toreactance"),
    (Field::Electrical(Parameter::ThirdReactance), "thirdreactance"),
    (Field::Electrical(Parameter::ToPhaseShift), "tophaseshift"),
    (Field::Electrical(Parameter::ThirdPhaseShift), "thirdphaseshift"),
    (Field::Controllable, "controllable"),
];
/// Words that are plain enough only in a table that is known to hold branches.
const LOAD_FLOW: Spellings = &[
    (Field::Electrical(Parameter::Reactance), "| reactance reactancepu xpu brx x"),
    (Field::Electrical(Parameter::Tap), "| tap tapratio trratio ratio"),
    (
        Field::Electrical(Parameter::PhaseShift),
        "| phaseshift phaseshiftdeg phaseshiftdegrees shiftdeg shiftdegree shift angle",
    ),
];
const VOLTAGE: Spellings = &[(Field::Voltage, "| basekv vnom vnkv nominalvoltage voltagelevel voltage kv")];
const BRANCH_KEYS: Spellings = &[
    (Field::Id, "| id uid branchid lineid branch line component element edge no number"),
    (Field::Name, "| name branchname linename"),
    (
        Field::From,
        "from frombus busfrom fromnode | fbus bus0 fromsubstation fromstation sendingend hvbus source \
         frombusnumber frombusno frombusid frombusname fromnodeid startbus startnode sendingbus busa nodea node1 vid1",
    ),
    (
        Field::To,
        "to tobus busto tonode | tbus bus1 tosubstation tostation receivingend lvbus target \
         tobusnumber tobusno tobusid tobusname tonodeid endbus endnode receivingbus busb nodeb node2 vid2 bus2",
    ),
    (Field::Circuit, "circuit ckt circuitid | cct"),
    (Field::Kind, "| kind class branchtype componenttype equipment type"),
];
const BRANCH: Spellings = &[
    (Field::Label, "| label description"),
    (Field::Third, "third thirdbus | tertiary tertiarybus mvbus"),
    (Field::Capacity, "capacity rating | contrating normalrating ratea snom thermalrating thermallimit limit mw mva"),
    (Field::Circuits, "| circuits numberofcircuits noofcircuits numcircuits circuitcount parallelcircuits parallel"),
    (Field::OneWay, "oneway directed"),
    (Field::BothWays, "bothways bidirectional twoway"),
    (Field::Direction, "dir direction"),
];
const BUS: Spellings = &[
    (Field::Id, "| bus busid node nodeid busnumber busno busi id loadpoint substation number no"),
    (Field::Name, "| name busname nodename"),
    (Field::Label, "| label osmname description"),
    (Field::Kind, "| bustype kind role type"),
    (Field::Source, "source issource"),
    (Field::IsLoad, "isload isloadpoint"),
    (Field::Demand, "demand peakload peakdemand | load pd pset peak mw"),
    (Field::Customers, "customers | customercount numberofcustomers noofcustomers consumers"),
    (Field::Operation(Quantity::AverageDemand), "averagedemand | averageload avgdemand avgload meandemand meanload"),
    (Field::Operation(Quantity::CostPerKwh), "costperkwh"),
    (Field::Units, "units"),
    (Field::X, "x"),
    (Field::Y, "y"),
    (Field::Longitude, "longitude lon lng long"),
    (Field::Latitude, "latitude lat"),
];
const UNIT: Spellings = &[
    (Field::Name, "| name unitname genuid id uid unitid unit generator gen plant station"),
    (Field::Bus, "| bus busid node busnumber busno genbus substation"),
    (
        Field::Capacity,
        "capacity | pmax pnom unitsize size unitcapacity rating ratedcapacity installedcapacity mw \
         nameplate ratedpower ratedoutput maxoutput maxpower maxpmw",
    ),
    (Field::Count, "count numberofunits noofunits numunits nunits ofunits unitcount quantity | qty units n"),
    (Field::Kind, "| type unittype kind technology category fuel carrier"),
    (Field::Unavailability, "| outagerate"),
    (Field::StateProbability, "probability stateprobability"),
    (Field::DeratedCapacity(0), "derated deratedcapacity derated1 deratedcapacity1"),
    (Field::DeratedProbability(0), "deratedprobability deratedprob deratedrate derated1probability"),
];
const LOAD: Spellings = &[
    (
        Field::Load,
        "load demand | systemload totalload hourlyload dailypeak dailypeakload peakload peakdemand peak mw \
         nationaldemand nd",
    ),
    (Field::Hour, "hour | hr hourending hourofyear hourofday he h hourend hourbeginning hrend oprhr tradinghour"),
    (Field::Day, "day | dayofyear dayofmonth"),
    (
        Field::Date,
        "| timestamp datetime date snapshot datetimebeginningept datetimeendingept datetimebeginningutc \
         datetimeendingutc settlementdate operday operatingday operatingdate oprdt deliverydate tradingdate \
         marketday mtu datepertime localtimestamp localdatetime localtime timestampbeginning timestampending \
         intervalstart intervalbeginning intervalend intervalending datetimeutc timestamputc utctimestamp utctime",
    ),
    (Field::Time, "time"),
    (
        Field::Weight,
        "weight days hours | weightdays weighthours numberofdays noofdays durationdays durationhours count \
         numberofhours noofhours occurrences numberofoccurrences noofoccurrences numdays numhours ndays nhours \
         daysperyear hoursperyear",
    ),
    (Field::Year, "| year"),
    (Field::Month, "| month"),
    (Field::Period, "| settlementperiod period tradingperiod tradinginterval interval halfhour quarterhour sp"),
    (Field::TimeZone, "| timezone tz dstflag repeatedhourflag dst"),
    (
        Field::Zone,
        "| loadarea loadzone zone zonename biddingzone weatherzone area areaname subregion region regionid country",
    ),
];
const OUTAGE_KEYS: Spellings = &[
    (
        Field::Id,
        "| component componentid branch branchid id line lineid element equipment asset unit name \
         equipmentname equipmentid elementname assetname assetid linename unitname unitid facility facilityname \
         circuit resource resourcename generator",
    ),
    (Field::Approval, "| status outagestatus requeststatus approvalstatus currentstatus approval state"),
    (Field::Cancelled, "| cancelled canceled iscancelled withdrawn"),
];
const OUTAGE: Spellings = &[
    (
        Field::Start,
        "start startdate | begin outagestart plannedstart startdatetime datefrom from startdatepertime \
         scheduledoutdatepertime outdatepertime scheduledout scheduledstart plannedstartdate outagestartdate \
         begindate fromdate outdate dateout",
    ),
    (
        Field::End,
        "end enddate | finish finishdate outageend plannedend enddatetime dateto until to enddatepertime \
         scheduledindatepertime indatepertime scheduledin scheduledend plannedenddate outageenddate \
         plannedfinish todate returndate returntoservice indate datein",
    ),
    (Field::StartTime, "starttime"),
    (Field::EndTime, "endtime finishtime"),
];
/// A `start` here is one that is fixed.
const REQUEST: Spellings = &[
    (Field::Duration, "duration | outageduration length days weeks hours"),
    (Field::Earliest, "earliest earlieststart earliestdate earlieststartdate notbefore windowstart | windowfrom"),
    (Field::Latest, "latest latestend latestfinish latestdate latestenddate notafter windowend | windowto deadline"),
    (Field::Crew, "crew | team gang"),
    (Field::After, "after | predecessor predecessors follows"),
    (Field::Start, "start startdate fixedstart"),
];
const CANDIDATE: Spellings = &[
    (Field::Id, "id candidate candidateid | project option"),
    (Field::Component, "component componentid element asset"),
    (Field::Cost, "cost | capex investment price"),
    (Field::FailureRateFactor, "failureratefactor"),
    (Field::RepairTimeFactor, "repairtimefactor"),
];

const FAILURE_DATA: (&str, &[Field]) = ("failure data", &Field::FORMS);
/// Any of these gives a row of branch data something to say.
const ANY_DATA: &[Field] = &[
    Field::Reliability,
    Field::Unavailability,
    Field::FailureRate,
    Field::FailureRatePerKm,
    Field::Mttf,
    Field::ForcedOutageHours,
    Field::FromDevice,
    Field::ToDevice,
    Field::NormallyOpen,
    Field::Operation(Quantity::SwitchingTime),
    Field::Operation(Quantity::StuckProbability),
    Field::Operation(Quantity::TransferProbability),
    Field::Operation(Quantity::PassiveFraction),
    Field::Operation(Quantity::TemporaryRate),
    Field::Operation(Quantity::TemporaryRatePerKm),
    Field::Operation(Quantity::MaintenanceRate),
    Field::Electrical(Parameter::Reactance),
    Field::Electrical(Parameter::ReactanceOhm),
    Field::Electrical(Parameter::ReactanceOhmPerKm),
    Field::Controllable,
    Field::Exposed,
    Field::ErrorFactor,
    Field::DataClass,
    Field::CommonCause,
];

pub static BRANCHES: Schema = Schema {
    index: OnceLock::new(),
    title: "a branch table",
    required: &[("from", &[Field::From]), ("to", &[Field::To])],
    example: "from,to,reliability",
    groups: &[
        BRANCH_KEYS,
        BRANCH,
        FAILURE,
        HELD,
        BRANCH_FAILURE,
        SERVICE,
        VOLTAGE,
        SWITCHGEAR,
        UPKEEP,
        ELECTRICAL,
        LOAD_FLOW,
    ],
};
pub static BUSES: Schema = Schema {
    index: OnceLock::new(),
    title: "a bus table",
    required: &[("bus", &[Field::Id, Field::Name])],
    example: "bus,source,demand_mw",
    groups: &[BUS, FAILURE, HELD, SERVICE, NOT_A_TIE, VOLTAGE, UPKEEP],
};
pub static UNITS: Schema = Schema {
    index: OnceLock::new(),
    title: "a unit table",
    required: &[("capacity_mw", &[Field::Capacity])],
    example: "name,capacity_mw,forced_outage_rate",
    groups: &[UNIT, FAILURE, HELD, SERVICE, NOT_A_TIE],
};
pub static GROUPS: Schema = Schema {
    index: OnceLock::new(),
    title: "a table of common-cause groups",
    required: &[("group", &[Field::Group, Field::Id])],
    example: "group,members,failure_rate,repair_time",
    groups: &[GROUP, FAILURE],
};
pub static WEATHER: Schema = Schema {
    index: OnceLock::new(),
    title: "a table of weather",
    required: &[
        ("weather", &[Field::Id]),
        ("probability", &[Field::Probability, Field::HoursPerYear]),
        ("failure_share", &[Field::FailureShare]),
    ],
    example: "weather,probability,failure_share,duration_h",
    groups: &[CLIMATE],
};
pub static LOADS: Schema = Schema {
    index: OnceLock::new(),
    title: "a load table",
    required: &[("load_mw", &[Field::Load])],
    example: "hour,load_mw",
    groups: &[LOAD],
};
/// A load table whose loads have headers of their own, such as the names of zones.
pub static TIMED_LOADS: Schema = Schema {
    index: OnceLock::new(),
    required: &[("timestamp", &[Field::Date, Field::Time, Field::Hour, Field::Day])],
    ..LOADS
};
pub static SCHEDULE: Schema = Schema {
    index: OnceLock::new(),
    title: "a schedule",
    required: &[
        ("id", &[Field::Id]),
        ("start", &[Field::Start, Field::StartTime]),
        ("end", &[Field::End, Field::EndTime]),
    ],
    example: "id,start,end",
    groups: &[OUTAGE_KEYS, OUTAGE],
};
pub static BRANCH_DATA: Schema = Schema {
    index: OnceLock::new(),
    title: "a table of failure data",
    required: &[
        ("id, from and to, kind or bus", &[Field::Id, Field::Name, Field::From, Field::Kind, Field::Voltage]),
        (FAILURE_DATA.0, ANY_DATA),
    ],
    example: "from,to,failure_rate,repair_time",
    groups: &[BRANCH_KEYS, FAILURE, BRANCH_FAILURE, VOLTAGE, SWITCHGEAR, UPKEEP, ELECTRICAL, HELD],
};
pub static UNIT_DATA: Schema = Schema {
    index: OnceLock::new(),
    title: "a table of failure data",
    required: &[("bus", &[Field::Bus]), FAILURE_DATA],
    example: "bus,forced_outage_rate",
    groups: &[UNIT, FAILURE, HELD, SERVICE, NOT_A_TIE],
};
pub static REQUESTS: Schema = Schema {
    index: OnceLock::new(),
    title: "a table of requests",
    required: &[("id", &[Field::Id]), ("duration", &[Field::Duration]), ("earliest", &[Field::Earliest, Field::Start])],
    example: "id,duration_days,earliest,latest",
    groups: &[REQUEST, OUTAGE_KEYS],
};
pub static CANDIDATES: Schema = Schema {
    index: OnceLock::new(),
    title: "a table of candidates",
    required: &[("id", &[Field::Id, Field::Name]), ("from and to, or component", &[Field::From, Field::Component])],
    example: "id,from,to,reliability,cost",
    groups: &[
        CANDIDATE,
        BRANCH_KEYS,
        BRANCH,
        FAILURE,
        HELD,
        BRANCH_FAILURE,
        SERVICE,
        VOLTAGE,
        SWITCHGEAR,
        UPKEEP,
        ELECTRICAL,
        LOAD_FLOW,
    ],
};

/// The tables that are read only where an option names them.
pub(super) static ASKED_FOR: [&Schema; 2] = [&REQUESTS, &CANDIDATES];
/// Where a table fits two of them equally well, it is taken for the earlier.
pub(super) static SCHEMAS: [&Schema; 5] = [&BRANCHES, &UNITS, &BUSES, &LOADS, &SCHEDULE];
