"""Demographies from the keys of a config, without a model."""

from seird.ages.keys import AgeBands, Ages, Contacts, Country
from seird.ages.sources import describe_people
from seird.config.schema import Block
from seird.config.tree import from_python
from seird.config.validation import validate

AGES = {0: 100, 20: 200, 60: 100}
RECIPROCAL = [[4, 2, 1], [1, 5, 0.5], [1, 1, 2]]


class Keys(Block):
    country: Country = None
    ages: Ages = None
    contacts: Contacts = None
    age_bands: AgeBands = None


def describe(**given):
    return describe_people(**vars(validate(Keys, from_python(given))))
