from .readers.batch import read_constituents as read_constituents
from .readers.batch import read_files as read_files
from .readers.batch import read_rows as read_rows
