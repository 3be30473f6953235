"""The sizes past which an input is refused before any long work starts."""

MAX_BYTES = 200_000_000  # of a file, counted unpacked
MAX_CELLS = 100_000_000  # of a table, counting the empty ones
MAX_FILE_COLUMNS = 16_384  # as many as a spreadsheet can have
MAX_MODEL_COLUMNS = 200
MAX_FORMULA_LENGTH = 20_000  # characters
MAX_NESTING = 200  # operations inside one another in an expression
