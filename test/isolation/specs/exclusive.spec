# An exclusive holds between two connections, within a table and across subtypes.

# A closing brace would end a block of this file, so square brackets stand in for braces.
setup
{
	CREATE PROCEDURE define(source text) LANGUAGE sql
	AS $$ SELECT dql.define(translate(source, '[]', chr(123) || chr(125))) $$;
}

setup
{
	CALL define($$
		abstract type Mooring [ mark: str [ constraint exclusive; ] ]
		type Buoy extending Mooring;
		type Pontoon extending Mooring;
	$$);
	INSERT INTO buoy (mark) VALUES ('old');
	INSERT INTO pontoon (mark) VALUES ('other');
}

teardown { DROP TABLE buoy, pontoon, mooring; DROP PROCEDURE define; }

session s1
setup { BEGIN; }
step s1_insert { INSERT INTO buoy (mark) VALUES ('new'); }
step s1_delete { DELETE FROM buoy; }
step s1_commit { COMMIT; }
step s1_rollback { ROLLBACK; }

session s2
step s2_read_committed { BEGIN ISOLATION LEVEL READ COMMITTED; SELECT count(*) FROM mooring; }
step s2_repeatable_read { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM mooring; }
step s2_same_table { INSERT INTO buoy (mark) VALUES ('new'); }
step s2_sibling { INSERT INTO pontoon (mark) VALUES ('new'); }
step s2_update { UPDATE pontoon SET mark = 'new'; }
step s2_reuse { INSERT INTO pontoon (mark) VALUES ('old'); }
step s2_through_dql { CALL define($$ insert Pontoon [ mark: "new" ] $$); }
step s2_commit { COMMIT; }
teardown { SELECT tableoid::regclass AS kind, mark FROM mooring ORDER BY mark; }

permutation s2_read_committed s1_insert s2_same_table s1_commit s2_commit
permutation s2_read_committed s1_insert s2_sibling s1_commit s2_commit
permutation s2_read_committed s1_insert s2_update s1_commit s2_commit
permutation s2_read_committed s1_insert s2_through_dql s1_commit s2_commit
permutation s2_read_committed s1_insert s2_sibling s1_rollback s2_commit
permutation s2_read_committed s1_delete s2_reuse s1_commit s2_commit

permutation s2_repeatable_read s1_insert s2_same_table s1_commit s2_commit
permutation s2_repeatable_read s1_insert s2_sibling s1_commit s2_commit
permutation s2_repeatable_read s1_insert s2_update s1_commit s2_commit
permutation s2_repeatable_read s1_insert s2_sibling s1_rollback s2_commit
permutation s2_repeatable_read s1_delete s2_reuse s1_rollback s2_commit

# The other row is committed, but not in this snapshot.
permutation s2_repeatable_read s1_insert s1_commit s2_sibling s2_commit
