"""Rule files, checked and compiled against a catalog."""

CODES_FOLDER = "codes/"
FORMS_FOLDER = "forms/"
GENERAL_FOLDER = "general/"
