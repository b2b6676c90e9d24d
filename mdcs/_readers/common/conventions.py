"""What tools and people call things, and what they mean by them. Data only.

A name is written as its key: in lower case, without spacing, punctuation or unit.
"""

from __future__ import annotations

from enum import Enum


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The two ends of a link, in order of preference.
ENDS = [
    pair.split("/")
    for pair in """
    from/to source/target source/destination source/sink src/dst src/dest tail/head u/v
    start/end origin/destination bus0/bus1 bus1/bus2 fbus/tbus frombus/tobus busfrom/busto
    fromnode/tonode fromnodeid/tonodeid fromid/toid frombusname/tobusname nodea/nodeb
    frombusnumber/tobusnumber node1/node2 initnode/termnode startnode/endnode aend/zend
    sourcenode/targetnode sourceid/targetid fromjunction/tojunction sitea/siteb anode/bnode
    startid/endid hvbus/lvbus
    """.split()  # noqa: SIM905
]
# For each role, the names in order of preference.
NAMES = {
    "id": "id uid linkid edgeid lineid branchid pipeid name link",
    "capacity": "cap snom pnom sn maxi ratea rateb ratec bandwidth linkspeedraw limit maxflow",
    "unit": "capacityunit capacityunits unit units uom",
    "directed": "directed isdirected oneway",
    "can_fail": "canfail",
    "in_service": "inservice status stat brstatus linkstatus linestatus operstatus active "
    "isactive enabled operational",
    "lanes": "lanes numberoflanes numlanes nlanes lanecount",
    "length": "length",
    "failure_probability": "failureprobability probabilityoffailure failureprob failprob pfail "
    "unavailability forcedoutagerate for efor eford downtime outage",
    "availability": "availability",
    "mtbf": "mtbf mttf meantimebetweenfailures meantimetofailure",
    "outage_rate": "outagerate permoutrate failurerate faultrate failuresperyear outagesperyear "
    "failures outages faults",
    "repair_time": "repairtime mttr meantimetorepair timetorepair duration outageduration",
    "label": "label",
    "x": "x longitude lon lng xcoord",
    "y": "y latitude lat ycoord",
}
LABELS = "label name linkname linename branchname pipename"
NODE_IDS = "id nodeid node busid bus name"
COMPONENT_IDS = "id component componentid linkid edgeid lineid branchid pipeid link edge arc name"
LEVEL_PROBABILITY = "probability prob stateprobability levelprobability"
GROUP_NAMES = "group groupid groupname groups srlg srlgid srlgs duct ductid conduit risk name id"
MEMBER_FORMS = r"(component|member|link|edge)(id)?s?\d*"
# A column with one of these words, and otherwise only words for naming, may hold shared risks.
SHARED_RISKS = _words("""
    srlg srlgs srg duct ducts conduit conduits trench groups riskgroup riskgroups sharedrisk
    sharedrisks sharedriskgroup sharedriskgroups sharedrisklinkgroup commoncause""")
NAMING = _words("id ids name names no number group list shared cable risk")
# Without a unit such as "per year", these could be counts or times of any kind.
NEED_A_UNIT = _words("failures outages outage faults downtime sn maxi")
# These are also plain words, and have a role only over numbers. FOR is the forced outage rate.
NEED_NUMBERS = _words("for")

# A table of demands.
TRAFFIC = {
    "from": "from source origin src o ozoneid fromzone",
    "to": "to target destination dst dest sink d dzoneid tozone",
    "demand": "demand demands demandvalue traffic trips volume load flow amount value bandwidth "
    "aadt adt",
}
TRAFFIC_LABELS = "id name demandid"
# GMNS has demands between zones, and its table of nodes says where each zone is.
ZONE_ENDS, NODE_ZONES = _words("ozoneid dzoneid"), "zoneid"

# A table of options.
COSTS = "cost price capex"
COST_WORDS = _words(f"{COSTS} costs opex")
OPTION_LENGTHS = "length distance"
# A cost per one of these is that of the whole row.
WHOLE_OPTION = _words("link line option row item piece upgrade and per")

# Capacities.
CAPACITY_WORDS = _words("capacity capacities rating ratings")
# A name with one of these, or in one of these units, is not what a link can carry.
OTHER_THAN_CAPACITY = _words("""
    condition voltage volt kv pressure risk safety fire credit quality pavement insulation health
    criticality temperature used usage utilisation utilization factor ratio unit units cost source
    type class category storage bar psi % pu id date star customer seismic pci hazard structural
    inspection priority score""")
# PyPSA, MATPOWER and the Internet Topology Zoo fix these units.
IMPLIED_UNITS = {"snom": "MVA", "pnom": "MW", "linkspeedraw": "bit/s"}
IMPLIED_UNITS |= dict.fromkeys(["aadt", "adt"], "veh/d")  # average daily traffic
# PyPSA's optimised sizes stand in for the nominal ones.
SAME_AS = {"snomopt": "snom", "pnomopt": "pnom"}
# MATPOWER's ratings, also in ANDES and PowerModels. The first is the one for normal operation.
ZERO_IS_UNLIMITED = ("ratea", "rateb", "ratec")
# What multiplies each capacity: PyPSA's share of the nominal power, and pandapower's derating
# factor and number of parallel circuits.
FACTORS = {"snom": "smaxpu", "maxi": "df parallel", "sn": "df parallel"}
# What marks the two columns of a capacity for each direction. The first pair is AequilibraE's.
OPPOSITES = [
    pair.split("/")
    for pair in """
    ab/ba az/za ft/tf atob/btoa fromto/tofrom forward/backward forward/reverse fwd/bwd fwd/rev
    /reverse /backward""".split()  # noqa: SIM905
]
# Where no capacity was found, one of these may be it.
MAYBE_CAPACITY = _words("weight value size width speed linkspeed linklabel label diameter lanes")


class Way(Enum):
    FORWARD = "from the first end to the second"
    BACKWARD = "from the second end to the first"
    BOTH = "both ways"


def _ways(forward: str, backward: str, both: str) -> dict[str, Way]:
    return {
        word: way
        for way, words in zip(Way, (forward, backward, both), strict=True)
        for word in words.split()
    }


YES, NO = "true yes y t 1 1.0 wahr vrai ja oui", "false no n f 0 0.0 falsch faux nein non"
# The columns that say which way a link goes, by priority. One is used only if all its values fit.
DIRECTIONS = {
    # Gephi's is the first.
    **dict.fromkeys(
        ["type", "edgetype", "linktype"],
        _ways("directed oneway unidirectional", "", "undirected mutual twoway bidirectional"),
    ),
    "arrows": _ways("to", "from", "tofrom fromto"),  # vis.js
    "duplex": _ways(f"simplex {NO}", "", f"full fullduplex duplex {YES}"),
    "unidirectional": _ways(YES, "", NO),
    # The numbers are AequilibraE's and TransCAD's; FT, TF and B are those of GIS road layers.
    **dict.fromkeys(
        ["direction", "dir", "directionality", "flowdirection"],
        _ways(
            "1 1.0 forward forwards fwd ft ab atob -> --> => → oneway directed unidirectional uni",
            "-1 -1.0 backward backwards reverse reversed rev tf ba btoa <- <-- <= ←",
            "0 0.0 both bothways bothdirections b <-> <--> <=> ↔ twoway undirected bidirectional "
            "bidir bi",
        ),
    ),
    **dict.fromkeys(
        ["bidirectional", "isbidirectional", "bidir", "bidirected", "twoway", "undirected"],
        _ways(NO, "", YES),
    ),
    # GMNS. Its -1 says that the geometry is drawn backwards, not that traffic runs so, and its 0
    # that the link is two-way or has no geometry.
    "dirflag": _ways("1 1.0 -1 -1.0", "", "0 0.0"),
}
ONE_WAY = _ways(f"{YES} ft", "-1 tf", f"{NO} b both")  # -1 is OpenStreetMap's
OSMNX_SIGNS = _words("osmid reversed key highway")
GMNS_SIGNS = _words("directed dirflag lanes freespeed")

# Not open and closed, which mean the opposite for a valve and for a breaker.
IN_SERVICE = {
    **dict.fromkeys(f"{YES} up on online active inservice enabled operational".split(), True),
    **dict.fromkeys(
        f"{NO} down off offline inactive outofservice disabled decommissioned".split(), False
    ),
}
# A status only if every value is one: ANDES' `u` is also an end, and a state is also a place.
MAYBE_STATUS = "u state linkstate service"

# What cannot change an answer. First, whole names.
HARMLESS = _words("""
    # no nr num number index idx key row fid gid objectid uuid guid ref code title text desc info
    link edge pos z lanes weight value size width speed ratio angle shift tap area zone level
    r x b g rt xt bc bfr bto gfr gto b1 b2 g1 g2 brr brx brb angmin angmax pf qf pt qt ntap
    rohmper xohmper cnfper gusper r0 x0 c0 rpu xpu bpu gpu rpueff xpueff rohmkm xohmkm cnfkm
    snommin snommax pnommin pnommax snomopt pnomopt snommod pnommod vnom vn fn vn1 vn2 vangmin
    vangmax sn phi trans numparallel cables wires circuit ckt ithmaxa subnetwork fromrelation
    vnhvkv vnlvkv vnkv vk vkr pfe i0 trratio tranoutrate carrier model lifetime
    osmid reversed highway maxspeed junction bridge tunnel access service streetcount
    rowwidth grade toll parking alloweduses jurisdiction power freeflowtime fftt freespeed
    linkspeed linkspeedunits linklabel linknote linktype internal hyperedge
    selected sharedname sharedinteraction interaction suid graphics labelgraphics
    labelanchor edgeanchor fill outline group vx vy fx fy labels bearing frombiway islink
    shiftdegree shiftmvdegree shiftlvdegree oltc vectorgroup maxvmpu minvmpu shutdowncost
    minuptime mindowntime uptimebefore downtimebefore rftpu xftpu rtfpu xtfpu gfpu bfpu gtpu btpu
    vnmvkv vkhv vkmv vklv vkrhv vkrmv vkrlv tapmin tapmax vmfrompu vmtopu
    selectable locked grabbable grabbed pannable classes scratch renderedposition""")
# Then any name that has one of these words, and none of the alarming ones.
HARMLESS_WORDS = _words("""
    id name label description comment comments note notes remark remarks type kind class category
    length len distance dist km miles geometry geom geo wkt shape coordinates coords geocode
    latitude longitude lat lon elevation altitude color colour style font icon image url
    cost costs price capex opex latency delay rtt metric igp time speed
    owner operator vendor carrier provider country city region state address population
    year date age created updated installed built material diameter roughness minorloss
    voltage kv frequency resistance reactance susceptance conductance impedance ohm tap phase
    temperature pressure condition facility surface terrain osm vdf""")
ALARMING_WORDS = _words("""
    capacity cap rating bandwidth limit max min flow demand supply load status closed open enabled
    disabled planned service active fail fails failure failures outage outages fault repair
    restore restoration down downtime prob probability availability reliability risk srlg duct
    conduit direction directed oneway way parallel circuits count unit units sink extendable
    interval""")
# Cytoscape saves its view with the graph, as in `maxZoom` and `panningEnabled`.
VIEW_WORDS = _words("zoom zooming panning selection")
# A column with a harmless name, such as Type or Remarks, is not harmless if a cell says this.
ALARMING_CELL = (
    r"^(down|off|offline|inactive|disabled|closed|failed|planned|proposed|future|retired|removed"
    r"|(un)?directed|(uni|bi)directional)$"
    r"|\b(out.of.service|not in (service|use)|decommissioned|abandoned|under construction|one.?way)"
)
# These change nothing while every row has the value given.
NEUTRAL = {
    **dict.fromkeys(["efficiency", "smaxpu", "pmaxpu", "df", "parallel"], _words("1 1.0")),
    **dict.fromkeys(["snomextendable", "pnomextendable", "committable"], _words(NO)),
    **dict.fromkeys(["inservice", "active"], _words(YES)),
    "removed": _words(NO),
    "maxloading": _words("100 100.0"),
    **dict.fromkeys(["pset", "loss"], _words("0 0.0")),
}
HARMLESS_SHEETS = _words("""
    readme notes note legend about info cover contents changelog history license licence sources
    metadata help instructions documentation description basemva parameters dtypes
    crs meta network snapshots""")
# pandapower's results, catalogues of types, costs and drawings.
HARMLESS_SHEET_FORMS = r"res_\w+|\w+_(std_types|cost|geodata)"

# Formats that are not read: what gives each away, and what to do instead.
_AS_TABLE = "Export its links as CSV"
OTHER_FORMATS = {
    "GEXF": (r"\A\s*<[\s\S]*?<gexf\b|\A\s*<gexf\b", "Export it from Gephi as GraphML"),
    "KML": (r"\A\s*<[\s\S]*?<kml\b", f"{_AS_TABLE}, with their two ends"),
    "OpenStreetMap XML": (r"\A\s*<[\s\S]*?<osm\b", "Save it from OSMnx as GraphML"),
    "XGMML": (r"\A\s*<[\s\S]*?XGMML", "Export it from Cytoscape as GraphML or JSON"),
    "GeoJSON": (r'\A\s*\{[\s\S]*?"FeatureCollection"', f"{_AS_TABLE}, with their two ends"),
    "pandapower JSON": (r'\A\s*\{[\s\S]*?"pandapowerNet"', "Save it with pandapower.to_excel"),
    "PowerModels JSON": (r'\A\s*\{[\s\S]*?"baseMVA"', "Save it with export_matpower"),
    "Matrix Market": (r"\A%%MatrixMarket", _AS_TABLE),
    "Pajek": (r"(?i:^\*vertices\s+\d)", "Save it as GraphML"),
    "Graphviz DOT": (r"^\s*(strict\s+)?(di)?graph\b[^\n\[,;]*\s*\{", "Save it as GraphML"),
    "LEDA": (r"^LEDA\.GRAPH", "Save it as GraphML"),
    "SWMM": (r"(?i:^\[(CONDUITS|SUBCATCHMENTS)\]|^FLOW_ROUTING\s)", _AS_TABLE),
    "PSS/E": (r"(?i:END OF BUS DATA)|\A[^\n]*PSS.{0,3}E-\d", "Convert it with MATPOWER's psse2mpc"),
}
# Those that only a file's name gives away.
OTHER_EXTENSIONS = {
    ".tgf": "TGF",
    ".yaml": "YAML",
    ".yml": "YAML",
    ".edgelist": "NetworkX edge list",
}
BINARY_FORMATS = {
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file. Save it as xlsx or CSV.",
    b"\x1f\x8b": "it is compressed. Unpack it first.",
    b"MATLAB 5": "it is a .mat file. Save the case as a .m file with savecase.",
    b"PAR1\x15": "it is Parquet. Save it as CSV.",
    b"SQLite format 3": f"it is an SQLite or GeoPackage database. {_AS_TABLE}.",
    b"\x00\x00\x27\x0a": f"it is a shapefile. {_AS_TABLE}, with their two ends.",
    b"\x89HDF": "it is netCDF or HDF5. From PyPSA, use export_to_csv_folder.",
    b"%PDF": f"it is a PDF. {_AS_TABLE}.",
}
