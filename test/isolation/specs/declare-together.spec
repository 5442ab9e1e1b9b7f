# Two connections that declare the same things take turns, and the second adopts them.
# A closing brace would end a step, so it is written chr(125).

setup { CREATE SCHEMA together; }
teardown { SET client_min_messages = warning; DROP SCHEMA together CASCADE; }

session a
setup { SET search_path = together; BEGIN; }
step a_table { SELECT dql.define('node Reef { name: String @key ' || chr(125)); }
step a_type { SELECT dql.define('scalar type Depth extending int32;'); }
step a_rule { SELECT dql.define('shoal(n @ 1)'); }
step a_commit { COMMIT; }
step a_abort { ROLLBACK; }

session b
setup { SET search_path = together; }
step b_table { SELECT dql.define('node Reef { name: String @key  area: I32? ' || chr(125)); }
step b_type { SELECT dql.define('scalar type Depth extending int32;'); }
step b_rule { SELECT dql.define('shoal(n @ 2)'); }
step b_look { SELECT name, source FROM dql.entities WHERE schema = 'together'; }

permutation a_table b_table a_commit b_look
permutation a_table b_table a_abort b_look
permutation a_type b_type a_commit b_look
permutation a_rule b_rule a_commit b_look
