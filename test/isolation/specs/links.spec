# Two connections cannot between them empty a required multi member, or strand an orphan.

# A closing brace would end a block of this file, so square brackets stand in for braces.
setup
{
	CREATE PROCEDURE define(source text) LANGUAGE sql
	AS $$ SELECT dql.define(translate(source, '[]', chr(123) || chr(125))) $$;
}

setup
{
	CALL define($$
		type Anchor;
		type Kedge extending Anchor;
		type Raft [
			name: str;
			required multi ropes: int32;
			anchor: Anchor [ on source delete delete target if orphan; ]
		]
	$$);
	WITH a AS (INSERT INTO anchor DEFAULT VALUES RETURNING id)
	INSERT INTO raft (name, anchor_id) SELECT name, id FROM a, unnest(ARRAY['one', 'two']) name;
	INSERT INTO raft__ropes SELECT id, n FROM raft, generate_series(1, 2) n;
}

teardown { DROP TABLE raft__ropes, raft, kedge, anchor; DROP PROCEDURE define; }

session s1
setup { BEGIN; }
step s1_cut { DELETE FROM raft__ropes WHERE target = 1; }
step s1_check { SET CONSTRAINTS ALL IMMEDIATE; }
step s1_sink { DELETE FROM raft WHERE name = 'one'; }
step s1_moor { WITH r AS (INSERT INTO raft (anchor_id) SELECT id FROM anchor RETURNING id)
	INSERT INTO raft__ropes SELECT id, 9 FROM r; }
step s1_commit { COMMIT; }

session s2
step s2_read_committed { BEGIN ISOLATION LEVEL READ COMMITTED; }
step s2_repeatable_read { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step s2_cut { DELETE FROM raft__ropes WHERE target = 2; }
step s2_look { SELECT count(*) FROM raft; }
step s2_sink { DELETE FROM raft WHERE name = 'two'; }
step s2_sink_all { DELETE FROM raft WHERE name IS NOT NULL; }
step s2_commit { COMMIT; }
teardown { SELECT (SELECT count(*) FROM raft__ropes) AS ropes, count(*) AS anchors FROM anchor; }

permutation s2_read_committed s1_cut s1_check s2_cut s1_commit s2_commit
permutation s2_repeatable_read s1_cut s1_check s2_cut s1_commit s2_commit
permutation s2_read_committed s1_sink s2_sink s1_commit s2_commit
permutation s2_repeatable_read s1_sink s2_sink s1_commit s2_commit
permutation s2_repeatable_read s2_look s1_sink s1_commit s2_sink s2_commit

# A link that is being added keeps its target.
permutation s2_read_committed s1_moor s2_sink_all s1_commit s2_commit
permutation s2_repeatable_read s1_moor s2_sink_all s1_commit s2_commit
