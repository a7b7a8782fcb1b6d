"""Running work safely: parallel cases, journals, atomic writes and optional extras."""
