"""The public Python API, reached as `clusterscan.core.<name>`."""

from .case_table import CaseTable
from .errors import InputError
from .history import History
from .inference.rates import rate, yearly_rate
from .inputs.events.census import make_census
from .inputs.events.forecast import make_forecast
from .inputs.events.histories import make_history
from .inputs.events.individuals import make_values
from .inputs.events.points import make_points
from .inputs.events.reading import make_events, map_of_points
from .inputs.events.sets import make_sets
from .inputs.maps.checks import make_map, make_study
from .inputs.maps.flows import make_flows
from .inputs.maps.networks import make_network
from .inputs.maps.series import one_area
from .inputs.satscan.study import read_satscan
from .methods.annealing import annealing_scan
from .methods.averaged import averaged_scan
from .methods.besagnewell import besag_newell
from .methods.besagnewellminp import besag_newell_min_p
from .methods.choynowski import choynowski_map
from .methods.circular import circular_scan
from .methods.covariates import with_covariates
from .methods.cuzickedwards import cuzick_edwards
from .methods.elliptic import elliptic_scan
from .methods.flexible import flexible_scan
from .methods.focusedbesagnewell import focused_besag_newell
from .methods.gam import gam
from .methods.genetic import genetic_scan
from .methods.greedy import greedy_scan
from .methods.hotspots import hot_spots
from .methods.investigate import Investigation, investigate
from .methods.knox import knox_test
from .methods.levelsets import level_set_scan
from .methods.localpeaks import local_scan
from .methods.moran import moran_test
from .methods.paretocircular import pareto_circular_scan
from .methods.paretogenetic import pareto_genetic_scan
from .methods.patchy import with_patchy_risks
from .methods.power import power_study
from .methods.ranked_places import rank_places
from .methods.riskmap import risk_map
from .methods.satscan import satscan_scan
from .methods.scan import scan
from .methods.score import distance_exposure, score_test
from .methods.sensitivity import sensitivity
from .methods.setup import compile_kernels
from .methods.simulate import simulate
from .methods.smooth import smooth
from .methods.spacetime import space_time_scan
from .methods.standardise import direct_rates, expected_cases
from .methods.stone import stone_test
from .methods.surveillance import surveillance_scan
from .methods.tango import tango_test
from .methods.temporal import temporal_scan
from .methods.trends import trend_scan
from .methods.turnbull import turnbull_test
from .methods.values import value_scan
from .methods.workflow import workflow_scan
from .monitor import Monitor
from .neighbours import Neighbourhood, find_neighbours
from .planting import calibrated_risk
from .regularity import Regularity
from .results import Cluster, ScanResult, SpaceTimeResult, TemporalResult
from .settings import Caps, Evolution, Shapes, Simulation
from .sources import locate_sources, study_region
from .spec import ScanSpec, Timing
from .study import AreaMap, Study
from .surveillance.result import SurveillanceResult
from .surveillance.signals import Signal
from .surveillance.watch import Watch
from .traits import conflicts
