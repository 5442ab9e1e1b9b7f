# An update that reads its row, and a delete of a node with edges, beside another writer.

# A step cannot hold braces, so these texts have square brackets for them.
setup
{
    CREATE FUNCTION run(t text) RETURNS text RETURN dql.run(translate(t, '[]', chr(123) || chr(125)));
    CREATE TABLE stall (id int PRIMARY KEY, sales int);
    CREATE TABLE beside (a int REFERENCES stall ON DELETE CASCADE, b int REFERENCES stall ON DELETE CASCADE);
    CREATE FUNCTION neighbours(s stall) RETURNS bigint STABLE RETURN (SELECT count(*) FROM beside WHERE a = s.id);
    INSERT INTO stall VALUES (1, 0), (2, 0);
    INSERT INTO beside VALUES (1, 2);
}

teardown
{
    DROP FUNCTION run, neighbours;
    DROP TABLE beside, stall;
}

session one
setup { BEGIN; }
step sell1 { SELECT run('update Stall set [ sales: sales + 1 ] where id = 1'); }
step commit1 { COMMIT; }

session two
step sell2 { SELECT run('update Stall set [ sales: sales + 1 ] where id = 1'); }
step close2 { SELECT run('delete Stall where sales = 0 and id = 1'); }
step show2 { SELECT id, sales, neighbours(stall) FROM stall ORDER BY id; }

permutation sell1 sell2 commit1 show2

# The stall no longer matches once the delete has waited, and so it keeps its edge too.
permutation sell1 close2 commit1 show2
