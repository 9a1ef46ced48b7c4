"""An old name, until the fault simulation has moved."""

from groundrules.adapters.files.readers.batch import read_sources as read_sources
