"""The structure of a contact network: its distributions, rhythm, mixing and communities.

Most of the methods are those of Fournet (2016, chapter 2) and of FluPhone (Crowcroft and Yoneki).
"""

from crosspath.structure.clustering import communities, modularity
from crosspath.structure.distributions import distribution, spread
from crosspath.structure.evolution import communities_over_time, community_changes
from crosspath.structure.gaps import burstiness
from crosspath.structure.likeness import homophily
from crosspath.structure.matrices import contact_matrix, cosine_similarity, daily_similarity
from crosspath.structure.mixing import between_groups, within_groups
from crosspath.structure.persistence import neighbourhood_similarity, stability
from crosspath.structure.static import largest_clique, static_measures, strong_ties
from crosspath.structure.timeline import activity, daily_table, time_of_day
from crosspath.structure.totals import pair_classes, person_table, strength_by_degree
from crosspath.structure.windows import days

__all__ = [
    "activity",
    "between_groups",
    "burstiness",
    "communities",
    "communities_over_time",
    "community_changes",
    "contact_matrix",
    "cosine_similarity",
    "daily_similarity",
    "daily_table",
    "days",
    "distribution",
    "homophily",
    "largest_clique",
    "modularity",
    "neighbourhood_similarity",
    "pair_classes",
    "person_table",
    "spread",
    "stability",
    "static_measures",
    "strength_by_degree",
    "strong_ties",
    "time_of_day",
    "within_groups",
]
