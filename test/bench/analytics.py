"""Ten analytic queries: the result's columns, the pipeline, and the SQL a person would write."""

QUERIES = {
    "filter and group": (
        "day date, units bigint",
        "sale(*), quantity > 3 |> %(day ~> sum:(quantity) as units) |> #(day)",
        "SELECT day, sum(quantity) FROM sale WHERE quantity > 3 GROUP BY day ORDER BY day"),
    "join and group": (
        "category integer, revenue bigint",
        """sale(*) as s, product(*) as p, s.product_id = p.id
           |> %(category ~> sum:(quantity * price) as revenue) |> #(category)""",
        """SELECT category, sum(quantity * price) FROM sale s JOIN product p ON s.product_id = p.id
           GROUP BY category ORDER BY category"""),
    "four tables": (
        "region integer, revenue bigint",
        """sale(*) as s, product(*) as p, s.product_id = p.id, customer(*) as c,
           s.customer_id = c.id, city(*) as t, c.city = t.name, category < 10
           |> %(region ~> sum:(quantity * price) as revenue) |> #(region)""",
        """SELECT region, sum(quantity * price)
           FROM sale s JOIN product p ON s.product_id = p.id JOIN customer c ON s.customer_id = c.id
                JOIN city t ON c.city = t.name
           WHERE category < 10 GROUP BY region ORDER BY region"""),
    "having and top ten": (
        "customer_id integer, sales bigint",
        """sale(*) |> %(customer_id ~> count:(*) as sales), sales > 20,
           #(sales desc, customer_id), #<10""",
        """SELECT customer_id, count(*) FROM sale GROUP BY customer_id HAVING count(*) > 20
           ORDER BY count(*) DESC, customer_id LIMIT 10"""),
    "outer join": (
        "age integer, units bigint",
        """customer(*) as c, sale?(, quantity > 8) as s, c.id = s.customer_id
           |> %(age ~> sum:(quantity) as units) |> #(age)""",
        """SELECT age, sum(quantity)
           FROM customer c LEFT JOIN sale s ON c.id = s.customer_id AND quantity > 8
           GROUP BY age ORDER BY age"""),
    "anti-join": (
        "idle bigint",
        r"customer(*) as c, \+sale(, customer_id = c.id) ~> count:(*) as idle",
        """SELECT count(*) FROM customer c
           WHERE NOT EXISTS (SELECT FROM sale WHERE customer_id = c.id)"""),
    "rank in groups": (
        "id integer",
        """customer(*) |> (id, row_number:(<~ %(city), #(age desc, id)) as place), place = 1
           |> (id) |> #(id)""",
        """SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY city ORDER BY age DESC, id)
                           FROM customer) ranked (id, place)
           WHERE place = 1 ORDER BY id"""),
    "moving sum": (
        "day date, week numeric",
        """sale(*) |> %(day ~> sum:(quantity) as units)
           |> (day, sum:(units <~ #(day), rows(-6, .)) as week) |> #(day)""",
        """SELECT day, sum(sum(quantity)) OVER (ORDER BY day ROWS 6 PRECEDING)
           FROM sale GROUP BY day ORDER BY day"""),
    "null-safe join": (
        "region integer, customers bigint",
        """(~~danger://dql/cardinality/nulljoin ON~~)
           customer(*) as c, city(*) as t, c.city = t.name
           |> %(region ~> count:(*) as customers) |> #(region)""",
        """SELECT region, count(*) FROM customer c JOIN city t ON ARRAY[c.city] = ARRAY[t.name]
           GROUP BY region ORDER BY region"""),
    "null-safe semi-join": (
        "customers bigint",
        "customer(*) as c, +city(, name = c.city, region > 9) ~> count:(*) as customers",
        """SELECT count(*) FROM customer c
           WHERE EXISTS (SELECT FROM city t WHERE ARRAY[t.name] = ARRAY[c.city] AND region > 9)"""),
}

TEN_STEPS = """
    sale(*) as s, product(*) as p, s.product_id = p.id, customer(*) as c, s.customer_id = c.id,
    age > 70
    |> +(quantity * price as amount)
    |> %(city, category ~> sum:(amount) as revenue, count:(*) as sales), sales > 1
    |> +(rank:(<~ %(city), #(revenue desc)) as place), place <= 3
    |> (city, category, revenue) |> #(revenue desc, city, category), #<20"""

TEN_STEPS_IN_SQL = """
    SELECT city, category, revenue
    FROM (SELECT city, category, sum(quantity * price) AS revenue,
                 rank() OVER (PARTITION BY city ORDER BY sum(quantity * price) DESC) AS place
          FROM sale s JOIN product p ON s.product_id = p.id JOIN customer c ON s.customer_id = c.id
          WHERE age > 70 GROUP BY city, category HAVING count(*) > 1) ranked
    WHERE place <= 3 ORDER BY revenue DESC, city, category LIMIT 20"""
