"""Names and codes that statistics offices use, beyond those in the built-in files."""

from geobundle._inputs.publishers import comtrade, eurostat

# Each wins over a spelling in the files. They are compared by spelling.official_key.
NAMES = {
    "countries": {
        "ABW": "Aruba, Kingdom of the Netherlands",
        "ARE": "UAE",
        "ATF": "Fr. South Antarctic Terr.",
        "BES": "Bonaire|Bonaire, Saint Eustatius and Saba",
        "BHS": "Bahamas",
        "BIH": "Bosnia|Bosnia Herzegovina",
        "BOL": "Plurinational State of Bolivia",
        "BRN": "Brunei Darussalam",
        "CCK": "Cocos Islands",
        "CHE": "Switzerland, Liechtenstein",
        "CHN": "Mainland China|China, P.R.: Mainland|PRC|China except Hong Kong|"
        "China including Hong Kong|China (excludes SARs and Taiwan)",
        "CIV": "Ivory Coast|Cote d Ivoire",
        "COD": "Democratic Republic of the Congo|Congo-Kinshasa|DRC|Zaire|Congo, D.R.",
        "COG": "Congo|Republic of the Congo|Congo-Brazzaville",
        "CUW": "Curaçao, Kingdom of the Netherlands",
        "CXR": "Christmas Islands",
        "CZE": "Tschechien",
        "DEU": "Federal Republic of Germany|Germany including former GDR|"
        "Germany (until 1990 former territory of the FRG)",
        "EGY": "Arab Republic of Egypt",
        "FLK": "Falkland Islands (Malvinas)",
        "FRA": "Metropolitan France",
        "FRO": "Faroe Islands|Faeroe Islands|Faroes",
        "FSM": "Federated States of Micronesia|FS Micronesia",
        "GBR": "UK|Britain|Great Britain",
        "GUY": "Guiana",
        "HKG": "Hong Kong SAR|Hong Kong SAR, China|Hong Kong, China|China, P.R.: Hong Kong|"
        "China, Hong Kong Special Administrative Region",
        "IOT": "Br. Indian Ocean Terr.",
        "IRN": "Islamic Republic of Iran",
        "KOR": "Korea|Korea, South|Republic of Korea|S. Korea|Korea, Republic of (South)",
        "LAO": "Lao PDR|Lao People's Democratic Republic",
        "LBY": "Libyan Arab Jamahiriya|State of Libya",
        "MAC": "Macao|Macau|Macao SAR|Macau SAR|Macao SAR, China|Macao, China|Macau, China|"
        "China, P.R.: Macao|China, Macao Special Administrative Region",
        "MDA": "Republic of Moldova",
        "MKD": "Macedonia|FYROM|Macedonia, FYR|TFYR of Macedonia|Republic of North Macedonia|"
        "The former Yugoslav Republic of Macedonia",
        "MMR": "Burma|Myanmar (Burma)",
        "NFK": "Norfolk Islands",
        "NLD": "Holland|Kingdom of the Netherlands",
        "PRI": "Puerto Rico (US)",
        "PRK": "Korea, Dem. Rep.|"
        "Korea, North|Democratic People's Republic of Korea|DPRK|DPR Korea|N. Korea",
        "PSE": "State of Palestine|West Bank and Gaza|Palestinian Territories|"
        "Occupied Palestinian Territory|West Bank and Gaza Strip|Palestinian Authority|Palestinian",
        "RUS": "Russian Federation",
        "SOM": "Somalia, Fed. Rep.",
        "SRB": "Serbia and Kosovo: S/RES/1244 (1999)",
        "SXM": "Saint Maarten",
        "TLS": "East Timor",
        "TUR": "Turkey|Republic of Türkiye",
        "TWN": "Chinese Taipei|Taipei, China|Taiwan, China|Taiwan, Province of China|"
        "China, Taiwan Province of China",
        "TZA": "United Republic of Tanzania",
        "USA": "US|USA|Vereinigte Staaten|Estados Unidos",
        "VAT": "Holy See|Holy See (Vatican City State)",
        "VCT": "St. Vincent",
        "VEN": "Venezuela, RB|Venezuela, Rep. Bolivariana de",
        "VGB": "Br. Virgin Islands",
        "VIR": "United States Virgin Islands",
        "XKX": "Republic of Kosovo|Kosovo (UNSCR 1244)|"
        "Kosovo (under United Nations Security Council Resolution 1244/99)",
        "YEM": "Republic of Yemen",
    },
    "us-states": {
        "DC": "Washington, D.C.|D.C.|Dist. of Columbia",
        "VI": "Virgin Islands",
        "WA": "Washington State",
        "NY": "New York State",
    },
}
# Among them withdrawn codes, and Kosovo's.
CODES = {
    "iso_a2": eurostat.COUNTRY_CODES,
    "id": {"ROM": "ROU", "ZAR": "COD", "TMP": "TLS", "KSV": "XKX", "KOS": "XKX", "XKO": "XKX"},
    "iso_n3": comtrade.NUMBERS,
}
# Codes that only FIFA, the IOC or UNHCR have. Beside them, others may not be ISO's either.
NOT_ISO = "ALG AUL BUL CRO DEN GER GFR GRE MOR NED NET NGR PHI POR RSA SPA SUD SUI SWI UAE URU"
REGION_CODES = {"FR-75": "FR-75C"}
