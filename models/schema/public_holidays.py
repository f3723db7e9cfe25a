"""Public holidays by country or region. The library is slow to load, so that waits for a use."""

import warnings
from datetime import date
from difflib import get_close_matches
from functools import cache, lru_cache

from models.schema.document import shown


@cache
def _countries() -> dict[str, str]:
    """The two-letter code for each name and code of a country."""
    from holidays.registry import COUNTRIES

    return {name: names[1] for names in COUNTRIES.values() for name in names}


def place_fault(place: str) -> str | None:
    """Why this is no country such as `DE`, and no region such as `DE-BY`."""
    from holidays import country_holidays

    country, dash, region = place.partition("-")
    if _countries().get(country) != country:
        hint = _code_for(country, _countries()) or ", such as DE or DE-BY"
        return f"'{shown(country)}' is not the code of a country with known holidays{hint}"
    known = country_holidays(country)
    if not dash or region in known.subdivisions:
        return None
    names = {code: code for code in known.subdivisions} | dict(known.subdivisions_aliases)
    hint = _code_for(region, {name: f"{country}-{code}" for name, code in names.items()})
    listed = f"; it has {', '.join(known.subdivisions) or 'none'}"
    return f"'{shown(region)}' is not a region of {country}{hint or listed}"


def _code_for(name: str, codes: dict[str, str]) -> str:
    by_lower_case = {known.lower(): code for known, code in codes.items()}
    nearest = get_close_matches(shown(name).lower(), by_lower_case, n=1, cutoff=0.7)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""


@lru_cache(maxsize=256)
def public_holidays(place: str, year: int) -> tuple[frozenset[date], bool]:
    """The days, and whether the library knows all of that year's."""
    from holidays import country_holidays

    country, _, region = place.partition("-")
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        days = country_holidays(country, subdiv=region or None, years=year)
    is_partial = any(doubt.category is UserWarning for doubt in doubts)
    return frozenset(days), days.start_year <= year <= days.end_year and not is_partial
