# A declaration sees every committed row, and loses nothing to another declaration.

# A closing brace would end a block of this file, so square brackets stand in for braces.
setup
{
	CREATE PROCEDURE define(source text) LANGUAGE sql
	AS $$ SELECT dql.define(translate(source, '[]', chr(123) || chr(125))) $$;
}

setup
{
	CALL define($$ type Locker [ code: str [ constraint exclusive; ] ] $$);
	INSERT INTO locker (code) VALUES ('old');
}

teardown { SET client_min_messages = warning; DROP TABLE IF EXISTS locker, shelf CASCADE; DROP PROCEDURE define; }

session s1
setup { BEGIN; }
step s1_insert { INSERT INTO locker (code) VALUES ('a'); }
step s1_declare { CALL define($$ type Locker [ code [ constraint min_len_value(1); ] ] $$); }
step s1_extend { CALL define($$ type Safe extending Locker; $$); }
step s1_commit { COMMIT; }

session s2
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM 1; END $$; }
step s2_extend { CALL define($$ type Safe extending Locker; $$); }
step s2_other { CALL define($$ type Shelf [ code: str [ constraint min_len_value(1); ] ] $$); }
step s2_rename { UPDATE locker SET code = 'a' WHERE code = 'old'; }
step s2_clash { INSERT INTO safe (code) VALUES ('a'); }
step s2_declare { CALL define($$ type Locker [ code [ constraint max_len_value(9); ] ] $$); }
step s2_drop_both
{
	CALL define($$
		alter type Locker alter property code [
			drop constraint min_len_value(1);
			drop constraint max_len_value(9);
		]
	$$);
}
step s2_commit { COMMIT; }

permutation s1_insert s2_extend s1_commit s2_clash s2_commit
permutation s1_declare s2_declare s1_commit s2_drop_both s2_commit

# Unrelated declarations do not wait for each other.
permutation s1_declare s2_other s2_commit s1_commit

# The key table is newer than the snapshot.
permutation s1_extend s1_commit s2_rename s2_clash s2_commit
