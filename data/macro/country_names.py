"""Which country a series is for, as its labels or its file's name say."""

import re

from ..parsing.layouts import Candidate
from ..parsing.words import says

# The members of the EU and the OECD, and other large economies: each name, and then its codes.
_COUNTRIES = """
Argentina AR ARG; Australia AU AUS; Austria AT AUT; Belgium BE BEL; Brazil BR BRA; Bulgaria BG BGR;
Canada CA CAN; Chile CL CHL; China CN CHN; Colombia CO COL; Costa Rica CR CRI; Croatia HR HRV;
Cyprus CY CYP; Czechia CZ CZE; Denmark DK DNK; Estonia EE EST; Finland FI FIN; France FR FRA;
Germany DE DEU; Greece GR GRC EL; Hong Kong HK HKG; Hungary HU HUN; Iceland IS ISL; India IN IND;
Indonesia ID IDN; Ireland IE IRL; Israel IL ISR; Italy IT ITA; Japan JP JPN; Korea KR KOR;
Latvia LV LVA; Lithuania LT LTU; Luxembourg LU LUX; Malaysia MY MYS; Malta MT MLT; Mexico MX MEX;
Netherlands NL NLD; New Zealand NZ NZL; Norway NO NOR; Poland PL POL; Portugal PT PRT;
Romania RO ROU; Russia RU RUS; Saudi Arabia SAU; Singapore SG SGP; Slovakia SK SVK;
Slovenia SI SVN; South Africa ZA ZAF; Spain ES ESP; Sweden SE SWE; Switzerland CH CHE;
Thailand TH THA; Türkiye TR TUR; United Kingdom GB GBR UK; United States US USA
"""
_CODES = {
    name: set(codes.split())
    for name, codes in re.findall(r"(\w[^;]*?[a-z]) ([A-Z ]+)(?:;|$)", _COUNTRIES)
}
_DOLLARS = r"(?i)(US|United States) ?(\$|dollars?)"


def countries_named(series: Candidate) -> tuple[str, ...]:
    """The countries in a series' labels, or else in its table's titles, or else in its file's name.

    Names come before codes, since a code such as ID may mean something else.
    """
    for labels in series.labels, series.titles, [series.grid.source.name]:
        text = re.sub(_DOLLARS, "", ", ".join(labels))
        codes = set(re.split(r"[\W_]+", text))
        named = [name for name in _CODES if says(text, name.casefold())]
        if named := named or [name for name in _CODES if _CODES[name] & codes]:
            return tuple(named)
    return ()
