"""Sites and lanes, and the network designs made from them."""

from ssoa.dictionary.schema import Column, Table

SITES = Table(
    "sites",
    "Places that supply, convert, store or consume. A site with no lane into it is a source.",
    (
        Column("site", "text", "The site's name.", required=True),
        Column("echelon", "text", "Its tier in the chain, for display."),
        Column("capacity", "number", "The most throughput.", unit="units", minimum=0),
        Column("min_throughput", "number", "The least throughput if it is open.", unit="units", minimum=0),
        Column("demand", "number", "Met exactly.", unit="units", minimum=0),
        Column("fixed_cost", "number", "Paid if it is open.", unit="money", minimum=0),
        Column("unit_cost", "number", "Paid on its throughput.", unit="money a unit", minimum=0),
        Column("co2", "number", "Emitted by its throughput.", unit="a unit"),
        Column("jobs", "number", "Created if it is open.", minimum=0),
        Column("jobs_per_unit", "number", "Created by its throughput.", unit="a unit", minimum=0),
        Column("conversion", "number", "Output for each unit of input. Empty: 1.", above=0),
        Column("sustainability", "number", "Its score, higher being better. Wins over a computed one."),
    ),
    key=("site",),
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
)

INPUTS = (SITES, LANES)
RESULTS: tuple[Table, ...] = ()
