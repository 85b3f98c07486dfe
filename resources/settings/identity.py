"""A part number's keys that say which records are its own."""

from fleetlife.settings import Section


class IdentityKeys(Section):
    supersedes: list[str] = []
