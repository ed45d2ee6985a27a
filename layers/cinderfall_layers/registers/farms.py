"""Greenhouses, livestock sheds and tanks by the names that people give them."""

import re
import unicodedata

_ANIMALS = (
    "소|한우|육우|한육우|젖소|유우|낙농|돼지|양돈|종돈|닭|양계|육계|산란계|종계|토종닭|삼계|육용계|오리|종오리|"
    "육용오리|산란오리|가금|메추리|꿩|거위|칠면조|타조|기러기|말|염소|흑염소|산양|유산양|면양|양|사슴|토끼|개|"
    "당나귀|cattle|cows?|dairy|beef|pigs?|swine|poultry|chickens?|broilers?|ducks?|goats?|sheep|horses?|deer"
)
# 건축사 is an architect and 회계사 an accountant.
_NAMES = {
    "greenhouse": "온실(?!가스)|(?:비닐|단동|연동|광폭|시설|파이프|원예|육묘|재배|농업용|내재해)(?:형|식)?하우스|"
    "^하우스$|비가림|^(?:단동|연동|광폭)(?:형|식)?$|greenhouse|glasshouse|polytunnel|(?:vinyl|plastic|hoop)house",
    "shed": "(?<!건)축사|(?<![회설중기통])(?:우|돈|계)사(?![무업])|^[마양]사$|양계장|양돈장|외양간|마구간|"
    "(?:오리|견|염소|사슴|토끼|분만|착유|육추|육성|비육)사(?![무업])|사육(?:장|사|시설)|"
    f"^(?:{_ANIMALS})(?:농장|농가|사육업?)?$|^(?:livestock|cow|cattle|pig|poultry|chicken|hen)?(?:shed|barn)$|"
    "^(?:pig|poultry|chicken|hen)house$|^(?:stable|sty|livestock)$",
    "tank": "^(?!.*(?:지하|이동|로리|underground)).*(?:탱크|저장조|tank$)",
}
_OUTBUILDING = "(?:관리사|관리동|관리실|창고|사무실|숙소|화장실|퇴비사|기계실)$"
_KEPT_IN_THE_OPEN = "벌|양봉|곤충|지렁이|bees?$"


def named_parts(text: str) -> list[str]:
    """The names in a text such as ``동.식물관련시설(축사-우사), 퇴비사``, without spaces and numbering."""
    text = re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", text).casefold())
    return [part for part in re.split(r"[^가-힣a-z]+동?(?![가-힣])|[^가-힣a-z]+|및", text) if part]


def kind_of_part(part: str) -> str | None:
    if re.search(_OUTBUILDING, part):
        return None
    return next((kind for kind, names in _NAMES.items() if re.search(names, part)), None)


def everyday_kind(text: str) -> str | None:
    """``greenhouse``, ``shed`` or ``tank``, by the first name in the text that tells."""
    return next(filter(None, map(kind_of_part, named_parts(text))), None)


def kind_for_species(text: str) -> str | None:
    """A row of a livestock list is a shed, whatever the animal, unless that needs none."""
    return "shed" if named_parts(text) and not re.search(_KEPT_IN_THE_OPEN, text.casefold()) else None
