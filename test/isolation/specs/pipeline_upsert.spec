# Two connections write one key: neither fails, and each returns the row as it left it.

setup { CREATE TABLE tally (tag text PRIMARY KEY, n int, note text DEFAULT 'new'); }
teardown { DROP TABLE tally; }

session s1
setup { BEGIN; }
step s1_upsert
{
	SELECT dql.run('_(tag, n, note @ "a", 1, "first") |> upsert!(tally(*), returning)(*)');
}
step s1_commit { COMMIT; }
step s1_rollback { ROLLBACK; }

session s2
step s2_upsert { SELECT dql.run('_(tag, n @ "a", 2) |> upsert!(tally(*), returning)(*)'); }
step s2_skip
{
	SELECT dql.run('_(tag, n @ "a", 3; "b", 3) |> insert!(tally(*), on(tag), returning)(*) |> (tag)');
}
step s2_add
{
	SELECT dql.run('tally!!(*), tag = "a" |> $$(n + 10 as n) |> update!(tally(*), returning)(*)');
}
teardown { SELECT * FROM tally ORDER BY tag; }

permutation s1_upsert s2_upsert s1_commit
permutation s1_upsert s2_upsert s1_rollback
permutation s1_upsert s2_skip s1_commit
permutation s1_upsert s2_skip s1_rollback
permutation s2_upsert s1_upsert s2_add s1_commit
