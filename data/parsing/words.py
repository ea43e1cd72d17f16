"""Headings and labels as words. Every reader matches them on whole words, and respects negation."""

import re

_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
# 'non' denies the next word. The others deny the rest of their clause.
_DENIED = re.compile(
    r"\bnon[\s-]*(?:real[\s-]+)?[a-z]{3,}"
    r"|\b(?:not|no(?= [a-z])|excl(?:uding|\b)\.?|except|other than|without)(?![a-z])"
    r"(?:(?! [-–] )[^,;:()])*"
)


def name_key(name: str) -> str:
    """A key under which names that differ only in case or spacing are equal."""
    return " ".join(name.casefold().split())


def natural_order(name: str) -> str:
    """A key that sorts 'Bank 2' before 'Bank 10'."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name_key(name))


def words(text: str) -> str:
    """The words of a text, in lower case: 'stockTurnover_%' is 'stock turnover %'."""
    return " ".join(re.findall(r"[^\W_]+|[%€$£]", _CAMEL_CASE.sub(" ", text).casefold()))


def says(text: str, pattern: str) -> bool:
    """Whether a text has whole words that match a pattern, and does not deny them.

    'Household income' does not say 'house', and 'Non-financial' does not say 'financial'. What
    is denied becomes one word that starts with 'non', so that label does say 'nonfinancial'.
    """
    spaced = _CAMEL_CASE.sub(" ", text).casefold().replace("_", " ")
    affirmed = _DENIED.sub(lambda denied: " non" + re.sub(r"^non|\W", "", denied[0]), spaced)
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words(affirmed)))
