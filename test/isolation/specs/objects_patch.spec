# A patch that waits for another's update keeps that update in the columns it has no key for.
# A closing brace would end a step, so it is written chr(125).

setup { CREATE TABLE notes (id int PRIMARY KEY, title text, body text); INSERT INTO notes VALUES (1, 'old', 'old'); }
teardown { DROP TABLE notes; }

session a
setup { BEGIN; }
step a_update { UPDATE notes SET body = 'from a'; }
step a_commit { COMMIT; }

session b
step b_patch { SELECT dql.run('@update(notes | id == 1 |< title, body from {title: "from b"' || chr(125) || ' ?-> *)'); }
step b_upsert { SELECT dql.run('@insert(notes | update on id |< id, title, body from {id: 1, title: "from b"' || chr(125) || ' ?-> *)'); }

permutation a_update b_patch a_commit
permutation a_update b_upsert a_commit
