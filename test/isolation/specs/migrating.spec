# A plan holds up nobody, and migrations take turns.

# A closing brace would end a block of this file, so square brackets stand in for braces.
setup
{
	CREATE SCHEMA regress_apiary;
	CREATE FUNCTION regress_apiary.braced(source text) RETURNS text LANGUAGE sql
	RETURN translate('module regress_apiary [' || source || ']', '[]', chr(123) || chr(125));
	CREATE FUNCTION regress_apiary.wider() RETURNS text LANGUAGE sql RETURN regress_apiary.braced($$
		type Hive [ frames: int64 [ constraint min_value(1); ] required queen: str [ fill := 'old'; ] ]
		type Nucleus extending Hive;
		type Visit [ hive: Hive; ] $$);
}

setup
{
	SELECT count(*) FROM dql.migrate(regress_apiary.braced('type Hive [ frames: int32; ]'));
	INSERT INTO regress_apiary.hive (frames) VALUES (8);
}

teardown { SET client_min_messages = warning; DROP SCHEMA regress_apiary CASCADE; }

session s1
setup { SET search_path = regress_apiary; BEGIN; }
step s1_write { INSERT INTO hive (frames) VALUES (9); }
step s1_plan { SELECT count(*) > 0 AS steps FROM dql.plan(wider()); }
step s1_migrate { SELECT count(*) > 0 AS steps FROM dql.migrate(wider()); }
step s1_commit { COMMIT; }

session s2
setup { SET search_path = regress_apiary; RESET lock_timeout; }
step s2_write { UPDATE hive SET frames = 10; }
step s2_plan { SELECT count(*) > 0 AS steps FROM dql.plan(wider()); }
step s2_lint { SELECT dql.lint(braced('type Hive [ queen: str; ]') || ' hive(*) |> (queen)') ->> 'status' AS status; }
step s2_migrate { SELECT count(*) > 0 AS steps FROM dql.migrate(wider()); }
step s2_impatient { SET lock_timeout = '20ms'; }
step s2_read { SELECT frames, pg_typeof(frames) FROM hive ORDER BY 1; }

# Neither waits for a writer, nor leaves a lock that a writer or a migration waits for.
permutation s1_write s2_plan s2_lint s1_commit
permutation s1_plan s2_write s2_migrate s1_commit

# The second finds nothing left to do.
permutation s1_migrate s2_migrate s1_commit s2_read

# It takes in the rows that it waited for.
permutation s1_write s2_migrate s1_commit s2_read

permutation s1_write s2_impatient s2_migrate(*) s2_read s1_commit
