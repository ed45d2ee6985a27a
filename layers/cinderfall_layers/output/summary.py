"""The shape of summary.json. Stages make its parts, and the report, the workbook and the terminal read them.

Every key is released: add to them, but never rename or remove one.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

Amount = float | None
"""None where it cannot be known. A stage may give NaN, which becomes None when the run is finished."""
Located = dict[str, Any]
"""Some result columns of one row, with its ``lon`` and ``lat``."""


class Rows(TypedDict):
    input_rows: int
    analysed: int
    left_out: int
    assumed: NotRequired[dict[str, int]]


class BuildingsSummary(Rows):
    product: str
    columns: dict[str, str]
    demolished: NotRequired[int]


class RegisterSummary(TypedDict):
    input_rows: int
    rows_used: int
    rows_left_over: int
    rows_elsewhere: int
    rows_repeated: int
    shared_lots: int
    matched_buildings: int
    match_rate: float
    matched_by: dict[str, int]


class WhatIfSummary(TypedDict):
    n_changes: int
    n_unmatched: int
    n_demolished: int
    demolished_m2: float
    n_reclassed: int


class HazardRange(TypedDict):
    min: Amount
    median: Amount
    max: Amount
    n_no_hazard: int


class HazardSummary(TypedDict):
    source: str
    column: str
    buildings: NotRequired[HazardRange]
    facilities: NotRequired[HazardRange]


class Burnt(TypedDict):
    expected_burnt_buildings: float
    expected_burnt_m2: float


class IgnitionModelTotals(Burnt):
    model: str
    expected_ignitions: float
    chosen: bool
    comparable: bool


class IgnitionModelRange(TypedDict):
    low: Burnt
    high: Burnt
    comparable_low: Burnt
    comparable_high: Burnt
    models: list[IgnitionModelTotals]


class Exceedance(TypedDict):
    at_least: float
    probability: float


class Distribution(TypedDict):
    mean: float
    median: float
    p90: float
    p99: float
    exceedance: list[Exceedance]


class ClassRange(TypedDict):
    n_assumed: int
    best: Burnt
    worst: Burnt


class Uncertainty(TypedDict):
    n_samples: int
    p_any_fire: float
    burnt_buildings: Distribution
    burnt_m2: Distribution
    ignition_models: IgnitionModelRange
    assumed_classes: NotRequired[ClassRange]


class Reached(TypedDict):
    hours: float
    n_buildings: int
    floor_area_m2: float


class ArrivalSummary(TypedDict):
    origin: Located
    start_time: str
    n_buildings: int
    floor_area_m2: float
    last_arrival_min: float
    reach_6h: int
    by_hour: list[Reached]


class FireSummary(TypedDict, total=False):
    """Without shaking it has only the first four keys, and ``arrival`` if a fire is named."""

    classes: dict[str, int]
    n_links: int
    n_clusters: int
    largest_cluster: int
    ignition_model: str
    expected_ignitions: Amount
    expected_burnt_buildings: Amount
    expected_burnt_m2: Amount
    outside_clusters: Burnt
    compartments: bool
    expected_lost_buildings: Amount
    expected_contained_fires: Amount
    n_no_hazard: int
    expected_burnt_6h: Amount
    expected_burnt_6h_m2: Amount
    expected_burnt_hamada: Amount
    expected_burnt_hamada_m2: Amount
    largest_reach_6h: int
    worst_clusters: list[Located]
    uncertainty: Uncertainty
    arrival: ArrivalSummary
    best_retrofits: list[Located]


class Damaged(TypedDict):
    expected_slight: float
    expected_moderate: float
    expected_extensive: float
    expected_complete: float
    expected_collapse: float


class SimulatedLoss(Burnt):
    """``_se`` marks a standard error of sampling. Lost buildings leave out the contained fires, which have none."""

    wind_ms: float
    expected_lost_buildings: float
    expected_burnt_buildings_se: float
    expected_burnt_m2_se: float


class SimulationSummary(SimulatedLoss):
    """With a ``wind_station``, the wind is its mean speed and its main direction.

    ``fire_size`` is in buildings: of one fire after an earthquake, or of all the given fires together.
    ``origins`` is there only for given fires.
    """

    wind_from_deg: float
    wind_station: str | None
    hours: float
    n_runs: int
    share_by_brands: float
    fire_size: Distribution
    by_wind: list[SimulatedLoss]
    worst_crossings: list[Located]
    origins: NotRequired[list[Located]]


class DamageSummary(TypedDict):
    """``magnitude_source`` is map, scenario, setting or assumed. No magnitude is needed where PGV is given."""

    model: str
    scatter: NotRequired[float]
    magnitude: NotRequired[float]
    magnitude_source: NotRequired[str]
    low: NotRequired[Damaged]
    high: NotRequired[Damaged]
    expected_slight: Amount
    expected_moderate: Amount
    expected_extensive: Amount
    expected_complete: Amount
    expected_collapse: Amount
    n_no_hazard: int
    curves: dict[str, int]


class RoofsSummary(TypedDict):
    classes: dict[str, int]
    expected_collapses: Amount
    n_no_hazard: int


class Failures(TypedDict):
    expected: Amount
    n_assessed: int
    n_unknown: int
    worst: list[Located]


class FacilitiesSummary(Rows):
    from_buildings: int
    kinds: dict[str, int]
    failures: dict[str, Failures]


class TanksSummary(TypedDict):
    n_tanks: int
    n_designs: int
    models: dict[str, int]
    synthetic: NotRequired[bool]
    record_class: NotRequired[str]
    records: NotRequired[list[dict[str, Any]]]


class DrawnCurve(TypedDict):
    hazard: str
    name: str
    name_ko: NotRequired[str]
    unit: str
    n_features: int
    x: list[float]
    p: list[float]
    own: NotRequired[bool]


class Ranking(TypedDict):
    ranked_by: str | None
    worst: list[Located]


class GridSummary(Ranking):
    cell_m: float
    n_cells: int


class DistrictsSummary(Ranking):
    n_districts: int
    outside: dict[str, Amount]
    n_partly_covered: NotRequired[int]


class CostsSummary(TypedDict, total=False):
    currency: str
    loss_fire: Amount
    loss_shaking: Amount
    loss_roofs: Amount
    loss_facilities_ash: Amount
    loss_facilities_snow: Amount
    loss_facilities_wind: Amount
    loss_facilities_quake: Amount


class PlanTotals(Burnt):
    expected_lost_buildings: float
    n_clusters: int
    largest_cluster: int


class PlanInWind(TypedDict):
    before: SimulatedLoss
    after: SimulatedLoss
    with_cluster_plan: SimulatedLoss
    saved_m2: float
    saved_m2_se: float


class MitigationSummary(TypedDict):
    budget: float
    budget_unit: str
    n_buildings: int
    floor_area_m2: float
    n_firebreaks: int
    before: PlanTotals
    after: PlanTotals
    saved_m2: float
    saved_share: Amount
    unavoidable_m2: float
    avoidable_m2: float
    saved_share_of_avoidable: Amount
    saved_buildings: float
    greedy_burnt_m2: float
    first_firebreaks: list[Located]
    in_wind: NotRequired[PlanInWind]


class Estimate(TypedDict):
    expected: Amount
    low: Amount
    high: Amount


class Casualties(TypedDict):
    injured: Estimate
    deaths: Estimate


class PeopleSummary(TypedDict, total=False):
    """``source`` is households, source or total. Without one earthquake it has only the first three keys."""

    source: str
    residents: float
    n_unknown: int
    time: str
    displaced: Estimate
    by_time: dict[str, Casualties]


class AnnualLevel(TypedDict):
    return_period: float
    hazards: dict[str, HazardSummary]
    expected: Mapping[str, Amount]


class CurvePoint(TypedDict):
    """``lost`` counts buildings destroyed or burnt down, roofs that collapse and facilities that fail."""

    return_period: float
    lost: float
    loss: Amount


class AnnualHazard(TypedDict):
    """Totals are named as the columns are, without ``_per_year``. ``by_trapezoid`` follows OpenQuake's rule.

    ``typical_period`` is the level that the report quotes, and at which the summary's ``people`` are harmed.
    """

    source: str
    typical_period: float
    destroyed_range: NotRequired[list[float]]
    assumed_magnitude: NotRequired[float]
    per_year: Mapping[str, Amount]
    tail_share: Mapping[str, Amount]
    by_trapezoid: Mapping[str, Amount]
    levels: list[AnnualLevel]
    curve: list[CurvePoint]


class AnnualSummary(TypedDict):
    years: int
    currency: str
    per_year: Mapping[str, Amount]
    hazards: dict[str, AnnualHazard]


class Paying(TypedDict):
    n_assets: int
    cost: float
    benefit: float


class MeasureTotals(TypedDict):
    """``paying`` is for the assets whose ratio is at least 1."""

    n_assets: int
    n_buildings: int
    n_unknown: int
    cost: float
    benefit: Amount
    benefit_cost_ratio: Amount
    best_ratio: Amount
    buildings_saved: Amount
    homes_saved: Amount
    lives_saved: Amount
    paying: Paying


class MeasuresSummary(TypedDict):
    currency: str
    years: int
    discount_rate: float
    totals: dict[str, MeasureTotals]


class DataIssue(TypedDict):
    layer: str
    issue: str
    action: str
    n_features: int


class CaveatSummary(TypedDict):
    text: str
    remedy: str
    count: int


class InputFile(TypedDict):
    role: str
    file: str
    sha256: str


class Summary(TypedDict, total=False):
    """A section is absent where the run had nothing for it. ``stations`` is a record that no writer reads."""

    format_version: int
    cinderfall_version: str
    title: str | None
    stations: dict[str, dict[str, Any]]
    buildings: BuildingsSummary
    register: RegisterSummary
    what_if: WhatIfSummary
    facilities: FacilitiesSummary
    hazards: dict[str, HazardSummary]
    damage: DamageSummary
    fire: FireSummary
    simulation: SimulationSummary
    roofs: RoofsSummary
    tanks: TanksSummary
    curves: list[DrawnCurve]
    own_curves: dict[str, dict[str, int]]
    grid: GridSummary
    districts: DistrictsSummary
    costs: CostsSummary
    mitigation: MitigationSummary
    people: PeopleSummary
    annual: AnnualSummary
    measures: MeasuresSummary
    caveats: list[CaveatSummary]
    warnings: list[str]
    assumptions: list[str]
    data_issues: list[DataIssue]
    inputs: list[InputFile]
