"""The fixed phrases that only web pages have. They are part of the table in ``phrases.py``."""

PAGE_PHRASES: dict[str, str] = {}
