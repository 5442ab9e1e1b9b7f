"""Ranking, fuzzy matching and filtered vectors, against GIN, FTS5, pg_trgm and pgvector."""

from peers import Fts5
from workloads import Side, Workload

RARE = "zarivo"
COMMON = "bababa"


def ranked(word):
    return f"SELECT * FROM ranked_in_dql('{word}')"


def ranking(key, title, word, target, repeats):
    """Each engine has its own formula, so dql's answer is compared with its own without a list."""
    def timed(statement):
        return ["; ".join([statement] * repeats)]

    in_fts5 = f"SELECT rowid FROM note WHERE note MATCH '{word}' ORDER BY rank LIMIT 10"
    return Workload(key, title, "notes", Side("dql", timed(ranked(word)), answer=ranked(word)), [
        Side("GIN and `ts_rank`", timed(f"SELECT * FROM ranked_in_sql('{word}')"),
             answer=f"BEGIN; SET LOCAL dql.enable_kept = off; {ranked(word)}; COMMIT"),
        Side("FTS5", timed(in_fts5), peer=Fts5, yardstick=True, target=target),
    ], target, repeats)


def fuzzy():
    """Trigrams measure likeness in another way; with a long word both find the same notes."""
    return Workload(
        "fuzzy", "`fuzzy`, a rare word", "notes",
        Side("dql", ["SELECT * FROM fuzzy_in_dql('wintergreem')"]),
        [Side("`pg_trgm`'s GIN", ["SELECT count(*), sum(id) FROM note WHERE 'wintergreem' <% body"],
              extension="pg_trgm",
              before="CREATE INDEX IF NOT EXISTS trigrams ON note USING gin (body gin_trgm_ops)")],
        1)


def filtered_vectors():
    """Each side's answer is whether it finds 95% of the true ten."""
    def side(name, function):
        found = f"SELECT probe.id, found FROM probe_vector probe, {function}(wanted) found"
        return Side(name, [f"SELECT count(*) FROM ({found}) found"], extension="vector",
                    before="""SET dql.approximate_with_filter = on; SET hnsw.ef_search = 100;
                              SET hnsw.iterative_scan = relaxed_order""",
                    answer=f"""SELECT 1 FROM ({found} INTERSECT TABLE true_nearest) hits
                               HAVING count(*) >= 0.95 * (SELECT count(*) FROM true_nearest)""")

    return Workload("filtered", "10 nearest vectors, with HNSW and a filter that keeps a tenth",
                    "hnsw", side("dql", "filtered_in_dql"),
                    [side("pgvector's iterative scan", "filtered_in_sql")], 1.2, 20)


WORKLOADS = [ranking("rare", "`bm25`, top 10 for a rare term", RARE, 2, 20),
             ranking("common", "`bm25`, top 10 for a common term", COMMON, 1, 1),
             fuzzy(), filtered_vectors()]
