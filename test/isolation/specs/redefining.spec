# A function and a rule that uses it are redefined at once, and neither definition is lost.

setup
{
	CREATE SCHEMA redefining;
	SET search_path = redefining;
	SELECT dql.define('scaled:(n) :- n * 2  big(*) :- _(n @ 1) |> (scaled:(n) as a)');
}
teardown { SET client_min_messages = warning; DROP SCHEMA redefining CASCADE; }

session f
setup { SET search_path = redefining; BEGIN; }
step f_define { SELECT dql.define('scaled:(n) :- n * 10'); }
step f_commit { COMMIT; }

session r
setup { SET search_path = redefining; BEGIN; }
step r_reshape { SELECT dql.define('big(*) :- _(n @ 3) |> (scaled:(n) as b, n)'); }
step r_replace { SELECT dql.define('big(*) :- _(n @ 3) |> (scaled:(n) as a)'); }
step r_commit { COMMIT; }
step r_read { TABLE big; }

permutation r_reshape f_define r_commit f_commit r_read
permutation r_replace f_define r_commit f_commit r_read
permutation f_define r_reshape f_commit r_commit r_read
