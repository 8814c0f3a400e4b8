"""[finance]: what a plant costs and earns, and how sure that is."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from headrace.site.base import Fraction, KeyProblem, NotNegative, Positive, Table

Turbine = Literal["crossflow", "pelton", "turgo", "francis", "kaplan", "propeller", "pump"]


class UnitQuote(Table):
    turbine: Turbine = Field(description="The kind of turbine.")
    power_kw: Positive = Field(description="The rated power of the quoted unit.")
    cost: Positive = Field(description="Its price, with generator and controller.")


class PipeQuote(Table):
    diameter_m: Positive = Field(le=15, description="The pipe's bore.")
    cost_per_m: Positive = Field(description="The price of a metre, laid.")


class CostsTable(Table):
    fixed: NotNegative = Field(0.0, description="What any design costs: survey, access, lines.")
    civil_per_m3s: NotNegative = Field(
        0.0, description="Intake, canal and forebay, for each m³/s of design flow."
    )
    units: list[UnitQuote] = Field([], description="Quotations for generating units.")
    pipes: list[PipeQuote] = Field([], description="The penstock pipes that can be bought.")
    per_euro: Positive | None = Field(
        None, description="Your money for a euro of 2008: prices unquoted units by a published fit."
    )


def _rate(value: float) -> float:
    if -0.5 < value < 1:
        return value
    raise ValueError(
        f"is {value:g}, but a yearly rate is a fraction. Did you mean {value / 100:g}?"
    )


def _triangle(corners: list[float]) -> list[float]:
    if len(corners) == 3 and corners == sorted(corners) and corners[1] > 0:
        return corners
    raise ValueError(f"is {corners}, but it should be [least, likeliest, most], as [0.9, 1, 1.3].")


Rate = Annotated[float, Field(strict=True), AfterValidator(_rate)]
Years = Annotated[int, Field(ge=1, le=100, strict=True)]
Triangle = Annotated[list[NotNegative], AfterValidator(_triangle)]


class PastYears(Table):
    past: list[NotNegative] = Field(min_length=1, description="Past years' figures, oldest first.")
    weights: list[Positive] | None = Field(
        None, min_length=1, description="The moving average's weights. Absent: 1, 2, 3, …"
    )

    @model_validator(mode="after")
    def _enough_years(self) -> Self:
        if self.weights and len(self.weights) > len(self.past):
            raise KeyProblem("weights", "is longer than past. Give at most one weight a year.")
        return self


def _form(given: Any) -> str:
    if isinstance(given, dict | PastYears):
        return "forecast"
    return "by year" if isinstance(given, list) else "number"


Yearly = Annotated[
    Annotated[NotNegative, Tag("number")]
    | Annotated[list[NotNegative], Field(min_length=1), Tag("by year")]
    | Annotated[PastYears, Tag("forecast")],
    Discriminator(_form),
]


class Replacement(Table):
    year: Years = Field(description="The year at whose end it is paid.")
    cost: NotNegative = Field(description="Its cost, at the prices of year 1.")


class DieselTable(Table):
    fuel_per_litre: NotNegative = Field(description="The price of fuel, brought to the site.")
    capital_cost: NotNegative = Field(0.0, description="The price of a set for the same load.")
    years: Years = Field(10, description="The life of the set.")
    operating_cost_per_kwh: NotNegative = Field(0.0, description="Its costs other than fuel.")


class RiskTable(Table):
    flow: Literal["resampled", "synthetic", "lognormal"] | None = Field(
        None, description="How years are drawn. Absent: resampled, given five whole years."
    )
    flow_mean_m3s: Positive | None = Field(
        None, description="The river's mean flow, for a site with no design.flows."
    )
    flow_sd_m3s: NotNegative | None = Field(
        None, description="The standard deviation of a year's mean flow, for lognormal draws."
    )
    river_mean_error: Fraction | None = Field(
        None, description="The relative standard error of the river's mean. Absent: the record's."
    )
    operating_cost: Triangle | None = Field(
        None, description="[least, likeliest, most], in any unit. Absent: 20 % either way."
    )
    business_cost: Triangle | None = Field(
        None, description="[least, likeliest, most], in any unit. Absent: 20 % either way."
    )
    capital_cost: Triangle | None = Field(
        None, description="[least, likeliest, most], in any unit. Absent: certain."
    )
    costs_drawn: Literal["once", "yearly"] = Field(
        "once", description="Whether a running cost is drawn once for life, or anew each year."
    )
    extra_inflation: Rate = Field(
        0.015, description="How much faster costs rise in the inflation scenario."
    )


class FinanceTable(Table):
    currency: str = Field("", max_length=12, description="The name of the money, as in IDR.")
    capital_cost: NotNegative | None = Field(
        None, description="Paid at year 0. Absent: priced from finance.costs."
    )
    tariff_per_kwh: Yearly | None = Field(None, description="The price of a kWh sold.")
    tariff_growth: Rate = Field(0.0, description="The tariff's yearly rise, from year 2.")
    energy_growth: Rate = Field(0.0, description="The yearly change in energy, from year 2.")
    line_loss: Fraction | None = Field(
        None, description="The share of energy lost before sale. Absent: demand.line_loss, or 0."
    )
    operating_cost_per_kwh: Yearly = Field(0.0, description="Site costs for each kWh sent out.")
    operating_cost_per_year: Yearly = Field(0.0, description="Site costs that are fixed.")
    maintenance_share: Fraction = Field(
        0.0, description="Further site costs a year, as a share of the capital cost."
    )
    business_cost_per_kwh: Yearly = Field(0.0, description="Office costs for each kWh sent out.")
    business_cost_per_year: Yearly = Field(0.0, description="Office costs that are fixed.")
    inflation: Rate = Field(0.0, description="The yearly rise of costs, from year 2.")
    replacements: list[Replacement] = Field([], description="Later capital spending.")
    years: Years | None = Field(None, description="The years over which the plant is valued.")
    discount_rate: Rate | None = Field(None, description="Absent: WACC from its parts.")
    equity_rate: Rate | None = Field(None, description="The return that the owners ask.")
    debt_share: Fraction = Field(0.0, description="The borrowed share of the capital cost.")
    debt_rate: Rate | None = Field(None, description="The loan's yearly interest.")
    loan_years: Years | None = Field(None, description="The loan's term. Absent: years.")
    tax_rate: Fraction = Field(0.0, description="Tax on a year's profit.")
    revenue_tax_rate: Fraction = Field(0.0, description="Taxes and levies on revenue.")
    depreciation_years: Years | None = Field(
        None, description="The term of straight-line depreciation. Absent: years."
    )
    depreciation_per_kwh: Yearly = Field(
        0.0, description="Depreciation of what was built before year 0, for each kWh sent out."
    )
    working_capital_share: Fraction = Field(
        0.0, description="The share of a year's revenue that is tied up until the last year."
    )
    free_cash_flow: list[Annotated[float, Field(strict=True)]] | None = Field(
        None, description="A study's own cash flow, from year 0, to value in place of the model's."
    )
    carbon_price_per_t: NotNegative = Field(
        0.0, description="The income from a tonne of CO₂ avoided, at design.emission_t_per_mwh."
    )
    diesel: DieselTable | None = Field(None, description="The diesel set to compare with.")
    costs: CostsTable | None = Field(None, description="Prices by part, to price any design.")
    risk: RiskTable = Field(default_factory=RiskTable, description="What is uncertain.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.debt_share and self.debt_rate is None:
            raise KeyProblem("debt_rate", "is missing. Add it: debt_share says there is a loan.")
        if self.line_loss == 1:
            raise KeyProblem("line_loss", "is 1, so nothing would be sold. Did you mean 0.01?")
        if self.years is None:
            return self
        if self.free_cash_flow is not None and len(self.free_cash_flow) != self.years + 1:
            raise KeyProblem(
                "free_cash_flow",
                f"has {len(self.free_cash_flow)} figures. Give {self.years + 1}: "
                f"one for each of the years 0 to {self.years}.",
            )
        for replacement in self.replacements:
            if replacement.year > self.years:
                raise KeyProblem(
                    "replacements",
                    f"has one in year {replacement.year}, but years is {self.years}. "
                    "Remove it, or value more years.",
                )
        return self
