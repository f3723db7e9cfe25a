"""Distributions of demand (in units), of the time factor, and of shares (0 to 1)."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Discriminator, Field, Tag

from models.schema.fields import (
    Amount,
    AmountList,
    Input,
    PositiveSeries,
    Series,
    Share,
    ShareSeries,
    series_form,
)
from models.schema.limits import MAX_EMPIRICAL_VALUES, MAX_PERIODS

_UNIT = "in units for demand, and otherwise as a ratio or share. One number, or one a period."
_NAME = Field(description="The distribution's name.")
Mean = Annotated[Series, Field(description=f"Mean, {_UNIT}")]
Std = Annotated[Series, Field(description=f"Standard deviation (0 is certain), {_UNIT}")]
Low = Annotated[Series, Field(description=f"Smallest possible value, {_UNIT}")]
High = Annotated[Series, Field(description=f"Largest possible value, {_UNIT}")]


class Weibull(Input):
    """Skewed and positive; the paper's demand."""

    distribution: Annotated[Literal["weibull"], _NAME]
    scale: Annotated[Series, Field(description=f"Scale, {_UNIT}")]
    shape: PositiveSeries
    """Shape, without unit, at least 0.2. One number, or one a period."""


class Gamma(Input):
    """Skewed and positive, by mean and standard deviation."""

    distribution: Annotated[Literal["gamma"], _NAME]
    mean: Mean
    std: Std


class Lognormal(Input):
    """Positive with a long tail. The parameters describe the value, not its logarithm."""

    distribution: Annotated[Literal["lognormal"], _NAME]
    mean: Mean
    std: Std


class Normal(Input):
    """Negative draws become 0."""

    distribution: Annotated[Literal["normal"], _NAME]
    mean: Mean
    std: Std


class TruncatedNormal(Input):
    """A normal distribution kept within bounds. `mean` and `std` are those before the cut."""

    distribution: Annotated[Literal["truncated_normal"], _NAME]
    mean: Mean
    std: Std
    low: Low
    high: High


class Uniform(Input):
    """Every value between the bounds is equally likely."""

    distribution: Annotated[Literal["uniform"], _NAME]
    low: Low
    high: High


class Triangular(Input):
    """A three-point estimate."""

    distribution: Annotated[Literal["triangular"], _NAME]
    low: Low
    mode: Annotated[Series, Field(description=f"Most likely value, {_UNIT}")]
    high: High


class Poisson(Input):
    """Whole units."""

    distribution: Annotated[Literal["poisson"], _NAME]
    mean: Mean


class NegativeBinomial(Input):
    """Whole units, more spread than Poisson. A `std` below the root of `mean` is raised to it."""

    distribution: Annotated[Literal["negative_binomial"], _NAME]
    mean: Mean
    std: Annotated[Series, Field(description=f"Standard deviation, {_UNIT}")]


class ZeroInflatedGamma(Input):
    """Either nothing or a gamma amount. `mean` and `std` cover all periods, the zeros included."""

    distribution: Annotated[Literal["zero_inflated_gamma"], _NAME]
    mean: Mean
    std: Annotated[Series, Field(description=f"Standard deviation, {_UNIT}")]
    zero_share: ShareSeries
    """Chance (0 to 1) of a value of 0. One number, or one a period."""


class Empirical(Input):
    """Draws one of the given values."""

    distribution: Annotated[Literal["empirical"], _NAME]
    values: Annotated[list[Amount], Field(min_length=1, max_length=MAX_EMPIRICAL_VALUES)]
    """Equally likely values, in units or as ratios: one list for all periods."""


def _distribution_form(value: Any) -> str:
    if isinstance(value, dict):
        return f"<{value.get('distribution')}>"
    return f"<{getattr(value, 'distribution', None)}>"


def _series_or_distribution(value: Any) -> str:
    return "<distribution>" if isinstance(value, dict | Input) else series_form(value)


_Tagged = (
    Annotated[Weibull, Tag("<weibull>")]
    | Annotated[Gamma, Tag("<gamma>")]
    | Annotated[Lognormal, Tag("<lognormal>")]
    | Annotated[Normal, Tag("<normal>")]
    | Annotated[TruncatedNormal, Tag("<truncated_normal>")]
    | Annotated[Uniform, Tag("<uniform>")]
    | Annotated[Triangular, Tag("<triangular>")]
    | Annotated[Poisson, Tag("<poisson>")]
    | Annotated[NegativeBinomial, Tag("<negative_binomial>")]
    | Annotated[ZeroInflatedGamma, Tag("<zero_inflated_gamma>")]
    | Annotated[Empirical, Tag("<empirical>")]
)
DISTRIBUTIONS: dict[str, type[Input]] = {
    tag.tag.strip("<>"): kind for kind, tag in map(get_args, get_args(_Tagged))
}
Distribution = Annotated[
    _Tagged,
    Discriminator(
        _distribution_form,
        custom_error_type="unknown_distribution",
        custom_error_message=f"needs a `distribution`, one of {', '.join(DISTRIBUTIONS)}",
    ),
]
Demand = Annotated[
    Annotated[Amount, Tag("<number>")]
    | Annotated[AmountList, Tag("<list>")]
    | Annotated[Distribution, Tag("<distribution>")],
    Discriminator(_series_or_distribution),
]
UncertainShare = Annotated[
    Annotated[Share, Tag("<number>")]
    | Annotated[list[Share], Field(max_length=MAX_PERIODS), Tag("<list>")]
    | Annotated[Distribution, Tag("<distribution>")],
    Discriminator(_series_or_distribution),
]
