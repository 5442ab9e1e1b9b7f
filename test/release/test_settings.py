"""No setting of the session changes what is stored, or what it then answers."""

import pytest

import probes
from throwaway import ROOT

UNUSUAL = """
    SET DateStyle = 'SQL, DMY'; SET TimeZone = 'Asia/Kolkata'; SET IntervalStyle = sql_standard;
    SET extra_float_digits = -3; SET array_nulls = off; SET quote_all_identifiers = on;
    SET bytea_output = escape; SET transform_null_equals = on; SET backslash_quote = off;
    SET standard_conforming_strings = off; SET default_text_search_config = 'pg_catalog.russian'"""


@pytest.mark.parametrize("storing, asking", [(UNUSUAL, "RESET ALL"), ("RESET ALL", UNUSUAL)],
                         ids=["stored", "asked"])
def test_unusual_settings(new_database, storing, asking):
    expected = probes.answers(probes.store(new_database(), ROOT / "test"))
    db = new_database()
    db.sql(storing)
    probes.store(db, ROOT / "test").sql(asking)
    assert probes.answers(db) == expected
