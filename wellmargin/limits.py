"""Every size limit of the engine. Each is set well above real use."""

NAME_LENGTH = 200
NESTING = 32
LABELS = 20
RATED_PIPES = 1_000

STRINGS = 20
SECTIONS = 20
LOAD_CASES = 50
FLUID_LAYERS = 20
SURVEY_STATIONS = 20_000
TABLE_ROWS = 5_000
UNCERTAIN_TABLE_ROWS = 100
# Beside the source of one kick or loss.
OTHER_ZONES = 8
PHASE_CHECKS = 40
OPERATIONS = 50
PLUGS = 100
DOGLEGS = 100
ENVELOPE_CORNERS = 100
DEPTH_METRES = 20_000.0
JOINTS = 3_000
# Depths times load cases, summed over the strings of one design check.
CHECK_POINTS = 250_000

VARIABLES = 500
CORRELATIONS = 5_000
EXPRESSION_LENGTH = 20_000
EXPRESSION_NODES = 10_000
SAMPLES = 10**11
# A job that would need more chunks than this (about a core-day) is refused.
CHUNKS = 100_000
LIMIT_STATES = 400
SENSITIVITY_SAMPLES = 2**20

CANDIDATES = 500
SELECTED_SECTIONS = 6
SELECTION_CELLS = 1_000
SITUATIONS = 100

MONTHS = 1_200
PHASES = 50
# In a job, and of one string of a stored well.
EVIDENCE, WELL_EVIDENCE = 250, 100
# Of all the logs and measurements of one string.
READINGS = 30_000
# Those that the wall depends on, up to its last reading.
INFORMED_VARIABLES = 60
LIVES = 10**9
FAILURE_RECORDS = 100_000
MEASUREMENTS = 50_000
BARRIERS = 6
BARRIER_ELEMENTS = 50
# Jobs with loads in common that one diagram treats together. Past that it gives a wider bound.
DEPENDENT_ELEMENTS = 8

FILE_BYTES = 64 * 2**20
FILE_ROWS = 300_000
FILE_COLUMNS = 500
# XML is streamed, so it may be far larger than other files.
XML_BYTES = 2**30
UNPACKED_WORKBOOK_BYTES = 100 * 2**20
FILES_OF_A_WELL = 50
WRITTEN_CELLS = 750_000
INVENTORY_PIPES = 10_000
# A log that is longer than a table may be is thinned to at most this many rows.
THINNED_ROWS = 2_000

# Of each kind that a team stores: load templates, and sets of design factors.
TEAM_STANDARDS = 500

PORTFOLIO_WELLS = 10_000
PORTFOLIO_ANALYSES = 10
PORTFOLIO_JOBS = 20_000

REPORT_JOBS = 10
REVISION_LENGTH = 40
# Of the reason that is given for a change or an approval.
REASON_LENGTH = 1_000
