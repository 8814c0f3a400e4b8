"""Several sites' predictions, and their totals."""

from dataclasses import dataclass

from headrace.analysis.design.prediction import Prediction, predict
from headrace.errors import InputError
from headrace.site import Site
from headrace_core.physics import HOURS_PER_YEAR


@dataclass(frozen=True)
class Totals:
    """A total is unknown where any site's part of it is."""

    rated_power_kw: float
    firm_power_kw: float | None
    annual_energy_kwh: float | None
    capacity_factor: float | None
    avoided_co2_t: float | None
    carbon_credits: float | None
    diesel_displaced_l: float | None


@dataclass(frozen=True)
class SeveralSites:
    sites: list[Prediction]
    total: Totals


def predict_several(sites: list[Site]) -> SeveralSites:
    paths = [site.path.resolve() for site in sites]
    if repeated := [site for site in sites if paths.count(site.path.resolve()) > 1]:
        raise InputError(f"{repeated[0].path} is named twice, and would count twice in the totals.")
    predictions = [predict(site) for site in sites]

    def total(name: str) -> float | None:
        parts = [getattr(prediction, name) for prediction in predictions]
        return None if None in parts else sum(parts)

    rated_kw = sum(prediction.rated_power_kw for prediction in predictions)
    energy_kwh = total("annual_energy_kwh")
    totals = Totals(
        rated_power_kw=rated_kw,
        firm_power_kw=total("firm_power_kw"),
        annual_energy_kwh=energy_kwh,
        capacity_factor=None if energy_kwh is None else energy_kwh / (rated_kw * HOURS_PER_YEAR),
        avoided_co2_t=total("avoided_co2_t"),
        carbon_credits=total("carbon_credits"),
        diesel_displaced_l=total("diesel_displaced_l"),
    )
    return SeveralSites(predictions, totals)
