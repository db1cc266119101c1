"""Sites and lanes, and the network designs made from them."""

from ssoa.dictionary.schema import Column, Table
from ssoa.dictionary.trade import CURRENCY

SITES = Table(
    "sites",
    "Places that supply, convert, store or consume. A site with no lane into it is a source.",
    (
        Column("site", "text", "The site's name.", required=True),
        Column("echelon", "text", "Its tier in the chain, for display."),
        Column(
            "capacity", "number", "The most throughput: what it sends on, plus its own demand.", unit="units", minimum=0
        ),
        Column("min_throughput", "number", "The least throughput if it is open.", unit="units", minimum=0),
        Column("demand", "number", "Met exactly.", unit="units", minimum=0),
        Column("fixed_cost", "number", "Paid if it is open.", unit="money", minimum=0),
        Column("unit_cost", "number", "Paid on its throughput.", unit="money a unit", minimum=0),
        Column("co2", "number", "Emitted by its throughput.", unit="a unit"),
        Column("jobs", "number", "Created if it is open.", minimum=0),
        Column("jobs_per_unit", "number", "Created by its throughput.", unit="a unit", minimum=0),
        Column("conversion", "number", "Output for each unit of input. Empty: 1.", above=0),
        Column("sustainability", "number", "Its score, higher being better. Wins over a computed one.", graded=True),
    ),
    key=("site",),
    applied=(CURRENCY,),
)

LANES = Table(
    "lanes",
    "Where goods can move.",
    (
        Column("source", "text", "The site that sends.", required=True, refers_to="sites"),
        Column("target", "text", "The site that receives.", required=True, refers_to="sites"),
        Column("cost", "number", "Paid on the flow.", unit="money a unit", minimum=0),
        Column("co2", "number", "Emitted by the flow.", unit="a unit", minimum=0),
        Column("distance", "number", "Charged once if the lane is used.", unit="km", minimum=0),
        Column("capacity", "number", "The most flow.", unit="units", minimum=0),
    ),
    key=("source", "target"),
    applied=(CURRENCY,),
)

_DESIGN = Column("design", "whole", "The design's number, cheapest first.")

NETWORK_DESIGNS = Table(
    "network_designs",
    "The network designs that were found, each once.",
    (
        _DESIGN,
        Column(
            "method",
            "text",
            "What found it: the case's own weights, else the front, else the sweep of weights.",
            choices=("weighted_sum", "front", "weight_sweep"),
        ),
        Column("cost", "number", "Sites' fixed and unit costs, and lanes' unit and distance costs.", unit="money"),
        Column("co2", "number", "Emissions of sites and lanes."),
        Column("jobs", "number", "Jobs at the sites that carry goods."),
        Column("sustainability", "number", "Each site's score times its throughput, summed. Empty without scores."),
        Column("open_sites", "whole", "How many sites carry goods, those with demand apart."),
        Column("tvsp", "number", "The weighted share of the way from each objective's worst to its best."),
        Column("gap", "number", "How far from the proved best the solve that found it may be, as a fraction."),
        Column("recommended", "flag", "Whether it is the best design for the case's weights."),
    ),
    key=("design",),
)

NETWORK_FLOWS = Table(
    "network_flows",
    "What each design moves on each lane that it uses.",
    (
        _DESIGN,
        Column("source", "text", "The site that sends."),
        Column("target", "text", "The site that receives."),
        Column("quantity", "number", "The flow.", unit="units"),
    ),
    key=("design", "source", "target"),
)

NETWORK_SITES = Table(
    "network_sites",
    "The sites that carry goods in each design. A site that is not listed is closed.",
    (
        _DESIGN,
        Column("site", "text", "The site's name."),
        Column("echelon", "text", "Its tier in the chain."),
        Column("throughput", "number", "What it sends on, plus its own demand.", unit="units"),
        Column("utilisation", "number", "Its throughput as a share of its capacity. Empty without a capacity."),
        Column("jobs", "number", "The jobs that it creates."),
    ),
    key=("design", "site"),
)

NETWORK_COSTS = Table(
    "network_costs",
    "What each design's cost is made of.",
    (
        _DESIGN,
        Column("component", "text", "The kind of cost.", choices=("fixed", "throughput", "transport", "distance")),
        Column("cost", "number", "Its amount.", unit="money"),
    ),
    key=("design", "component"),
)

NETWORK_PAYOFF = Table(
    "network_payoff",
    "The range on which each objective is weighed: the payoff table's, or `network.bounds`.",
    (
        Column("objective", "text", "The objective's name."),
        Column("weight", "number", "Its share of the case's weights."),
        Column("best", "number", "Its best value."),
        Column("worst", "number", "Its worst value among the designs that are best in one objective."),
    ),
    key=("objective",),
)

NETWORK_WEIGHTS = Table(
    "network_weights",
    "The sweep of weights: the design that is best for each mix of the objectives.",
    (
        Column("mix", "whole", "The number of the mix of weights."),
        Column("cost_weight", "number", "The weight on cost. Empty where that is no objective."),
        Column("co2_weight", "number", "The weight on CO2. Empty where that is no objective."),
        Column("jobs_weight", "number", "The weight on jobs. Empty where that is no objective."),
        Column("sustainability_weight", "number", "The weight on site scores. Empty where that is no objective."),
        _DESIGN,
    ),
    key=("mix",),
)

INPUTS = (SITES, LANES)
RESULTS = (NETWORK_DESIGNS, NETWORK_FLOWS, NETWORK_SITES, NETWORK_COSTS, NETWORK_PAYOFF, NETWORK_WEIGHTS)
