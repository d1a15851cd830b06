"""The importers. An import stores its key, and its page's address holds it."""

from measurements.importing.proposals import Importer

IMPORTERS: dict[str, Importer] = {}
