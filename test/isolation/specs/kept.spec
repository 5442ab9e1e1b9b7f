# A kept copy shows each statement its own snapshot, whoever built it and whenever.

setup
{
    CREATE TABLE hop (src int, dst int, note text) WITH (autovacuum_enabled = off);
    INSERT INTO hop VALUES (1, 2, 'oak'), (2, 3, 'oak ash'), (3, 4, 'elm');
    CREATE VIEW seen AS
    SELECT array_to_string(ARRAY(SELECT n FROM dql.expand('reach, unbounded', 'SELECT src, dst FROM hop',
                                                          NULL, NULL, NULL, 1, NULL, NULL, 1) s (n int)
                                 ORDER BY n), ' ') AS nodes,
           (SELECT count(*) FROM dql.best_rows(dql.bm25_scores('SELECT ctid, note FROM hop', 'oak'), NULL)) AS oaks;
}

teardown
{
    DROP VIEW seen;
    DROP TABLE hop;
}

session one
setup { SET dql.keep_min_size = 0; }
step repeatable1 { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step serializable1 { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step look1 { TABLE seen; }
step add1 { INSERT INTO hop VALUES (4, 6, 'oak'); }
step commit1 { COMMIT; }
step used1 { SELECT kind, uses FROM dql.kept WHERE relation = 'hop'::regclass ORDER BY kind; }

session two
setup { SET dql.keep_min_size = 0; }
step begin2 { BEGIN; }
step serializable2 { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step look2 { TABLE seen; }
step add2 { INSERT INTO hop VALUES (4, 5, 'oak'); }
step cut2 { DELETE FROM hop WHERE src = 2; }
step empty2 { TRUNCATE hop; }
step vacuum2 { VACUUM hop; }
step commit2 { COMMIT; }
step rollback2 { ROLLBACK; }

# The builder has writes of its own, which it commits or takes back.
permutation begin2 add2 look2 look1 commit2 look1 used1
permutation begin2 cut2 look2 look1 rollback2 look1 look2 used1

# A snapshot is older than the copy; the builder's is older than the table.
permutation repeatable1 cut2 look2 vacuum2 look1 commit1 look1 used1
permutation repeatable1 add2 look1 look2 commit1 look1 used1

# A page is all-visible before a change and after it, and a line pointer is used again.
permutation vacuum2 look1 look1 cut2 vacuum2 add2 vacuum2 look1 look1 used1

# A reader waits for a new file.
permutation look1 begin2 empty2 look1 commit2
permutation look1 begin2 empty2 look1 rollback2

# Reading a copy counts as reading the table: each of these misses the other's write.
permutation vacuum2 look1 serializable1 serializable2 look1 look2 add1 add2 commit1 commit2
permutation vacuum2 look1 serializable1 serializable2 add1 add2 look1 look2 commit1 commit2
