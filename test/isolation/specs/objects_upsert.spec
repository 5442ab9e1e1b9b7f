# Two upserts of one counter both count, whether or not its row was there.
# A closing brace would end a step, so it is written chr(125).

setup { CREATE TABLE counters (name text PRIMARY KEY, hits int); INSERT INTO counters VALUES ('old', 10); }
teardown { DROP TABLE counters; }

session a
setup { BEGIN; }
step a_new { SELECT dql.run('@insert(counters | update on name |< name: "new" |< hits: (hits ?? 0) + 1 ?-> hits)'); }
step a_old { SELECT dql.run('@insert(counters | update on name |< name: "old" |< hits: (hits ?? 0) + 1 ?-> hits)'); }
step a_commit { COMMIT; }
step a_abort { ROLLBACK; }

session b
step b_new { SELECT dql.run('@insert(counters | update on name |< name: "new" |< hits: (hits ?? 0) + 1 ?-> hits)'); }
step b_keep { SELECT dql.run('@insert(counters | keep on name |< name: "new" |< hits: 7 ?-> hits)'); }
step b_batch { SELECT dql.run(replace('@insert(counters * each [["new", 100], ["old", 200]] as e | update on name |< name: {e[0]^ |< hits: (hits ?? 0) + {e[1]^ ??-> hits)', '^', chr(125))); }
step b_update { SELECT dql.run(replace('@update(counters * each [["old", 5]] as e | name == {e[0]^ |< hits: hits + {e[1]^ ??-> hits)', '^', chr(125))); }

permutation a_new b_new a_commit
permutation a_new b_new a_abort
permutation a_new b_keep a_commit
permutation a_new a_old b_batch a_commit
permutation a_old b_update a_commit
