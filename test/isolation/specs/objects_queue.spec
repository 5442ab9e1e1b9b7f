# "lock skip" hands each worker another job; "lock" waits, and "lock nowait" does not.

setup { CREATE TABLE jobs (id int PRIMARY KEY, worker text); INSERT INTO jobs VALUES (1), (2); }
teardown { DROP TABLE jobs; }

session a
setup { BEGIN; }
step a_take { SELECT dql.run('@update(jobs | id == <-jobs | | worker is null | | order id | | lock skip | ?-> id |< worker: "a" ?-> id)'); }
step a_commit { COMMIT; }

session b
step b_take { SELECT dql.run('@update(jobs | id in <-jobs | | worker is null | | limit 5 | | lock skip | ?-> id |< worker: "b" ??-> id)'); }
step b_wait { SELECT dql.run('@query(jobs | worker is null | order id | lock ?-> id)'); }
step b_nowait { SELECT dql.run('@query(jobs | id == 1 | lock nowait ?-> id)'); }
step b_look { SELECT * FROM jobs ORDER BY id; }

permutation a_take b_take a_take a_commit b_look
permutation a_take b_wait a_commit
permutation a_take b_nowait a_commit
