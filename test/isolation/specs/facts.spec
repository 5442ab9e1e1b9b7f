# Two transactions cannot tell a fact and its opposite, and may both tell the same fact.

setup
{
	CREATE TABLE wet (id int PRIMARY KEY);
	CREATE TABLE not_wet (id int PRIMARY KEY);
	CREATE TABLE named (id int PRIMARY KEY, name text);
	CREATE TABLE seen (id int);
}

teardown { SET client_min_messages = warning; DROP TABLE IF EXISTS wet, not_wet, named, not_named, seen; }

session s1
setup { BEGIN; }
step s1_wet { DO LANGUAGE dql 'fact wet(1);'; }
step s1_named { DO LANGUAGE dql 'fact named(1, ann);'; }
step s1_not_named { DO LANGUAGE dql 'not_fact named(1, ann);'; }
step s1_seen { DO LANGUAGE dql 'fact seen(1);'; }
step s1_commit { COMMIT; }
step s1_rollback { ROLLBACK; }

session s2
setup { BEGIN; }
step s2_snapshot { SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM 1; END $$; }
step s2_wet { DO LANGUAGE dql 'fact wet(1);'; }
step s2_other { DO LANGUAGE dql 'fact wet(2);'; }
step s2_not_wet { DO LANGUAGE dql 'not_fact wet(1);'; }
step s2_named { DO LANGUAGE dql 'fact named(1, ann);'; }
step s2_renamed { DO LANGUAGE dql 'fact named(1, bea);'; }
step s2_seen { DO LANGUAGE dql 'fact seen(1);'; }
step s2_commit { COMMIT; }
step s2_show
{
	SELECT (SELECT count(*) FROM wet) AS wet, (SELECT count(*) FROM not_wet) AS not_wet,
		(SELECT count(*) FROM named) AS named, (SELECT count(*) FROM seen) AS seen;
}

permutation s1_wet s2_not_wet s1_commit s2_commit s2_show
permutation s2_not_wet s1_wet s2_commit s1_commit s2_show
permutation s2_snapshot s1_wet s2_not_wet s1_commit s2_commit s2_show
permutation s1_wet s2_not_wet s1_rollback s2_commit s2_show

# The table of refutations does not exist yet.
permutation s1_not_named s2_named s1_commit s2_commit s2_show

permutation s1_wet s2_wet s1_commit s2_commit s2_show
permutation s1_named s2_named s1_commit s2_commit s2_show
permutation s1_named s2_renamed s1_commit s2_commit s2_show
permutation s1_seen s2_seen s1_commit s2_commit s2_show

# Different facts do not wait for each other.
permutation s1_wet s2_other s2_commit s1_commit s2_show
