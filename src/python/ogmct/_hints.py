"""The library names settings as a config does. These put them as they are typed in Python."""

import difflib
import re

from ogmct._library import library
from ogmct._settings import PLAIN_KEYWORDS, keyword_for

KEY = r"\b[a-z]+\.[a-z_]+\b"
UNKNOWN_KEY = re.compile(rf"unknown key (\S+?)(?:; did you mean ({KEY})\?)?")
OTHER_KEYWORDS = ("angles", "method", "progress", "threads")


def is_key(name: str) -> bool:
    job = library.ogmct_job_create()
    try:
        return bool(job) and library.ogmct_job_set(job, name.encode(), b"") == 0
    finally:
        library.ogmct_job_destroy(job)


def nearest_keyword(typed: str, nearest_key: str | None) -> str:
    plain = difflib.get_close_matches(typed, [*PLAIN_KEYWORDS, *OTHER_KEYWORDS], 1, 0.75)
    if plain or nearest_key:
        return f"did you mean {plain[0] if plain else str(nearest_key).replace('.', '_')}=?"
    return "the command ogmct init --all lists the keys, which take _ for . here"


def in_python(message: str) -> str:
    """The library's words stay, since scripts look for them."""
    if unknown := UNKNOWN_KEY.fullmatch(message):
        return f"unknown key {unknown[1]}; {nearest_keyword(unknown[1], unknown[2])}"
    keys = [key for key in dict.fromkeys(re.findall(KEY, message)) if is_key(key)]
    keywords = [f"{keyword_for(key)}=" for key in keys if key != "data.projections"]
    return f"{message} (in Python: {', '.join(keywords)})" if keywords else message
