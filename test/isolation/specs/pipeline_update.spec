# An update through a lateral or an outer join adds to a concurrent change, and does not undo it.

setup
{
	CREATE TABLE stock (item int PRIMARY KEY, qty int);
	CREATE TABLE delivery (item int, amount int);
	INSERT INTO stock VALUES (1, 10);
	INSERT INTO delivery VALUES (1, 5);
}

teardown { DROP TABLE stock, delivery; }

session s1
setup { BEGIN; }
step s1_add { UPDATE stock SET qty = qty + 100; }
step s1_commit { COMMIT; }

session s2
step s2_lateral
{
	SELECT dql.run('stock!!(*), delivery(, item = stock.item ~> sum:(amount) as amount)
		|> $$(qty + amount as qty) |> update!(stock(*))(*)');
}
step s2_outer
{
	SELECT dql.run('stock!!(*), delivery?(*.(item))
		|> $$(qty + amount as qty) |> update!(stock(*))(*)');
}
teardown { SELECT qty FROM stock; }

permutation s1_add s2_lateral s1_commit
permutation s1_add s2_outer s1_commit
