"""The 22 questions of TPC-H: for each, the result's columns, a pipeline, and the same in SQL.

The data is smaller than the standard's and made differently, so the times compare only with
each other.  Orders are total, so that both sides print the same text.
"""

NET = "l_extendedprice * (1 - l_discount)"

QUERIES = [
    # 1. Pricing summary
    ("flag text, status text, qty numeric, base numeric, net numeric, charge numeric, "
     "avg_qty numeric, avg_price numeric, avg_discount numeric, n bigint", f"""
     lineitem(*), l_shipdate <= "1998-09-02"
       |> %(l_returnflag, l_linestatus ~> sum:(l_quantity), sum:(l_extendedprice), sum:({NET}),
            sum:({NET} * (1 + l_tax)), avg:(l_quantity), avg:(l_extendedprice), avg:(l_discount),
            count:(*))
       |> #(l_returnflag, l_linestatus)""", f"""
     SELECT l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice), sum({NET}),
            sum({NET} * (1 + l_tax)), avg(l_quantity), avg(l_extendedprice), avg(l_discount),
            count(*)
     FROM lineitem WHERE l_shipdate <= '1998-09-02' GROUP BY 1, 2 ORDER BY 1, 2"""),

    # 2. Minimum cost supplier
    ("balance numeric, supplier text, nation text, part integer, maker text", """
     partsupp(*), supplier(*), s_suppkey = ps_suppkey, nation(*), n_nationkey = s_nationkey,
       region(*), r_regionkey = n_regionkey, r_name = "EUROPE" : offer
     part(*), p_size = 15, +like(p_type, "%BRASS"), offer(*), ps_partkey = p_partkey,
       ps_supplycost == offer:(, ps_partkey = p_partkey ~> min:(ps_supplycost))
       |> (s_acctbal, s_name, n_name, p_partkey, p_mfgr)
       |> #(s_acctbal desc, n_name, s_name, p_partkey), #<100""", """
     SELECT s_acctbal, s_name, n_name, p_partkey, p_mfgr
     FROM part, partsupp, supplier, nation, region
     WHERE p_size = 15 AND p_type LIKE '%BRASS' AND ps_partkey = p_partkey
       AND s_suppkey = ps_suppkey AND n_nationkey = s_nationkey AND r_regionkey = n_regionkey
       AND r_name = 'EUROPE' AND ps_supplycost = (
           SELECT min(ps_supplycost) FROM partsupp, supplier, nation, region
           WHERE ps_partkey = p_partkey AND s_suppkey = ps_suppkey AND n_nationkey = s_nationkey
             AND r_regionkey = n_regionkey AND r_name = 'EUROPE')
     ORDER BY 1 DESC, 3, 2, 4 LIMIT 100"""),

    # 3. Shipping priority
    ("id integer, day date, revenue numeric", f"""
     customer(*), c_mktsegment = "BUILDING", orders(*), o_custkey = c_custkey,
       o_orderdate < "1995-03-15", lineitem(*), l_orderkey = o_orderkey, l_shipdate > "1995-03-15"
       |> %(l_orderkey, o_orderdate ~> sum:({NET}) as revenue)
       |> #(revenue desc, l_orderkey), #<10""", f"""
     SELECT l_orderkey, o_orderdate, sum({NET}) FROM customer, orders, lineitem
     WHERE c_mktsegment = 'BUILDING' AND o_custkey = c_custkey AND o_orderdate < '1995-03-15'
       AND l_orderkey = o_orderkey AND l_shipdate > '1995-03-15'
     GROUP BY 1, 2 ORDER BY 3 DESC, 1 LIMIT 10"""),

    # 4. Order priority checking
    ("priority text, n bigint", """
     orders(*), o_orderdate >= "1993-07-01", o_orderdate < "1993-10-01",
       +lineitem(, l_orderkey = o_orderkey, l_commitdate < l_receiptdate)
       |> %(o_orderpriority ~> count:(*)) |> #(o_orderpriority)""", """
     SELECT o_orderpriority, count(*) FROM orders
     WHERE o_orderdate >= '1993-07-01' AND o_orderdate < '1993-10-01' AND EXISTS (
         SELECT FROM lineitem WHERE l_orderkey = o_orderkey AND l_commitdate < l_receiptdate)
     GROUP BY 1 ORDER BY 1"""),

    # 5. Local supplier volume
    ("nation text, revenue numeric", f"""
     customer(*), orders(*), o_custkey = c_custkey, lineitem(*), l_orderkey = o_orderkey,
       supplier(*), s_suppkey = l_suppkey, s_nationkey = c_nationkey, nation(*),
       n_nationkey = s_nationkey, region(*), r_regionkey = n_regionkey, r_name = "ASIA",
       o_orderdate >= "1994-01-01", o_orderdate < "1995-01-01"
       |> %(n_name ~> sum:({NET}) as revenue) |> #(revenue desc)""", f"""
     SELECT n_name, sum({NET}) FROM customer, orders, lineitem, supplier, nation, region
     WHERE o_custkey = c_custkey AND l_orderkey = o_orderkey AND s_suppkey = l_suppkey
       AND s_nationkey = c_nationkey AND n_nationkey = s_nationkey AND r_regionkey = n_regionkey
       AND r_name = 'ASIA' AND o_orderdate >= '1994-01-01' AND o_orderdate < '1995-01-01'
     GROUP BY 1 ORDER BY 2 DESC"""),

    # 6. Forecasting revenue change
    ("revenue numeric", """
     lineitem(*), l_shipdate >= "1994-01-01", l_shipdate < "1995-01-01",
       +between(l_discount, 0.05, 0.07), l_quantity < 24 ~> sum:(l_extendedprice * l_discount)
     """, """
     SELECT sum(l_extendedprice * l_discount) FROM lineitem
     WHERE l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01'
       AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24"""),

    # 7. Volume shipping
    ("seller text, buyer text, year numeric, revenue numeric", f"""
     supplier(*), lineitem(*), l_suppkey = s_suppkey, orders(*), o_orderkey = l_orderkey,
       customer(*), c_custkey = o_custkey, nation(*) as a, a.n_nationkey = s_nationkey,
       nation(*) as b, b.n_nationkey = c_nationkey,
       (a.n_name, b.n_name) in ("FRANCE", "GERMANY"; "GERMANY", "FRANCE"),
       +between(l_shipdate, "1995-01-01", "1996-12-31")
       |> %(a.n_name, b.n_name, extract:("year", l_shipdate) ~> sum:({NET}))
       |> #(|1|, |2|, |3|)""", f"""
     SELECT a.n_name, b.n_name, extract(year FROM l_shipdate), sum({NET})
     FROM supplier, lineitem, orders, customer, nation a, nation b
     WHERE l_suppkey = s_suppkey AND o_orderkey = l_orderkey AND c_custkey = o_custkey
       AND a.n_nationkey = s_nationkey AND b.n_nationkey = c_nationkey
       AND (a.n_name = 'FRANCE' AND b.n_name = 'GERMANY'
            OR a.n_name = 'GERMANY' AND b.n_name = 'FRANCE')
       AND l_shipdate BETWEEN '1995-01-01' AND '1996-12-31'
     GROUP BY 1, 2, 3 ORDER BY 1, 2, 3"""),

    # 8. National market share
    ("year numeric, share numeric", f"""
     part(*), p_type = "ECONOMY ANODIZED STEEL", lineitem(*), l_partkey = p_partkey, supplier(*),
       s_suppkey = l_suppkey, orders(*), o_orderkey = l_orderkey, customer(*),
       c_custkey = o_custkey, nation(*) as a, a.n_nationkey = c_nationkey, region(*),
       r_regionkey = a.n_regionkey, r_name = "AMERICA", nation(*) as b,
       b.n_nationkey = s_nationkey, +between(o_orderdate, "1995-01-01", "1996-12-31")
       |> (extract:("year", o_orderdate) as year, {NET} as volume, b.n_name)
       |> %(year ~> sum:(_:(n_name = "BRAZIL" -> volume; _ -> 0)) / sum:(volume))
       |> #(year)""", f"""
     SELECT extract(year FROM o_orderdate),
            sum(CASE WHEN b.n_name = 'BRAZIL' THEN {NET} ELSE 0 END) / sum({NET})
     FROM part, lineitem, supplier, orders, customer, nation a, region, nation b
     WHERE p_type = 'ECONOMY ANODIZED STEEL' AND l_partkey = p_partkey AND s_suppkey = l_suppkey
       AND o_orderkey = l_orderkey AND c_custkey = o_custkey AND a.n_nationkey = c_nationkey
       AND r_regionkey = a.n_regionkey AND r_name = 'AMERICA' AND b.n_nationkey = s_nationkey
       AND o_orderdate BETWEEN '1995-01-01' AND '1996-12-31'
     GROUP BY 1 ORDER BY 1"""),

    # 9. Product type profit
    ("nation text, year numeric, profit numeric", f"""
     part(*), +like(p_name, "%green%"), lineitem(*), l_partkey = p_partkey, supplier(*),
       s_suppkey = l_suppkey, partsupp(*), ps_partkey = l_partkey, ps_suppkey = l_suppkey,
       orders(*), o_orderkey = l_orderkey, nation(*), n_nationkey = s_nationkey
       |> %(n_name, extract:("year", o_orderdate) as year
            ~> sum:(({NET}) - (ps_supplycost * l_quantity)))
       |> #(n_name, year desc)""", f"""
     SELECT n_name, extract(year FROM o_orderdate), sum({NET} - ps_supplycost * l_quantity)
     FROM part, lineitem, supplier, partsupp, orders, nation
     WHERE p_name LIKE '%green%' AND l_partkey = p_partkey AND s_suppkey = l_suppkey
       AND ps_partkey = l_partkey AND ps_suppkey = l_suppkey AND o_orderkey = l_orderkey
       AND n_nationkey = s_nationkey
     GROUP BY 1, 2 ORDER BY 1, 2 DESC"""),

    # 10. Returned item reporting
    ("id integer, name text, balance numeric, nation text, phone text, revenue numeric", f"""
     customer(*), orders(*), o_custkey = c_custkey, o_orderdate >= "1993-10-01",
       o_orderdate < "1994-01-01", lineitem(*), l_orderkey = o_orderkey, l_returnflag = "R",
       nation(*), n_nationkey = c_nationkey
       |> %(c_custkey, c_name, c_acctbal, n_name, c_phone ~> sum:({NET}) as revenue)
       |> #(revenue desc, c_custkey), #<20""", f"""
     SELECT c_custkey, c_name, c_acctbal, n_name, c_phone, sum({NET})
     FROM customer, orders, lineitem, nation
     WHERE o_custkey = c_custkey AND o_orderdate >= '1993-10-01' AND o_orderdate < '1994-01-01'
       AND l_orderkey = o_orderkey AND l_returnflag = 'R' AND n_nationkey = c_nationkey
     GROUP BY 1, 2, 3, 4, 5 ORDER BY 6 DESC, 1 LIMIT 20"""),

    # 11. Important stock
    ("part integer, worth numeric", """
     partsupp(*), supplier(*), s_suppkey = ps_suppkey, nation(*), n_nationkey = s_nationkey,
       n_name = "GERMANY" |> (ps_partkey, ps_supplycost * ps_availqty as worth) : stock
     stock(*) |> %(ps_partkey ~> sum:(worth) as worth),
       worth > stock:(~> sum:(worth) * 0.0001) |> #(worth desc, ps_partkey)""", """
     SELECT ps_partkey, sum(ps_supplycost * ps_availqty) FROM partsupp, supplier, nation
     WHERE s_suppkey = ps_suppkey AND n_nationkey = s_nationkey AND n_name = 'GERMANY'
     GROUP BY 1 HAVING sum(ps_supplycost * ps_availqty) > (
         SELECT sum(ps_supplycost * ps_availqty) * 0.0001 FROM partsupp, supplier, nation
         WHERE s_suppkey = ps_suppkey AND n_nationkey = s_nationkey AND n_name = 'GERMANY')
     ORDER BY 2 DESC, 1"""),

    # 12. Shipping modes and order priority
    ("mode text, high bigint, low bigint", """
     urgent(p) :- p in ("1-URGENT"; "2-HIGH")
     orders(*), lineitem(*), l_orderkey = o_orderkey, l_shipmode in ("MAIL"; "SHIP"),
       l_commitdate < l_receiptdate, l_shipdate < l_commitdate, l_receiptdate >= "1994-01-01",
       l_receiptdate < "1995-01-01"
       |> %(l_shipmode ~> count:(* | +urgent(o_orderpriority)),
            count:(* | \\+urgent(o_orderpriority)))
       |> #(l_shipmode)""", """
     SELECT l_shipmode, count(*) FILTER (WHERE o_orderpriority IN ('1-URGENT', '2-HIGH')),
            count(*) FILTER (WHERE o_orderpriority NOT IN ('1-URGENT', '2-HIGH'))
     FROM orders, lineitem
     WHERE l_orderkey = o_orderkey AND l_shipmode IN ('MAIL', 'SHIP')
       AND l_commitdate < l_receiptdate AND l_shipdate < l_commitdate
       AND l_receiptdate >= '1994-01-01' AND l_receiptdate < '1995-01-01'
     GROUP BY 1 ORDER BY 1"""),

    # 13. Customer distribution
    ("orders bigint, customers bigint", """
     customer(*), orders?(, \\+like(o_comment, "%special%requests%")), o_custkey = c_custkey
       |> %(c_custkey ~> count:(o_orderkey) as orders) |> %(orders ~> count:(*) as n)
       |> #(n desc, orders desc)""", """
     SELECT orders, count(*)
     FROM (SELECT count(o_orderkey) AS orders FROM customer
           LEFT JOIN orders ON o_custkey = c_custkey AND o_comment NOT LIKE '%special%requests%'
           GROUP BY c_custkey) c
     GROUP BY 1 ORDER BY 2 DESC, 1 DESC"""),

    # 14. Promotion effect
    ("percent numeric", f"""
     lineitem(*), l_shipdate >= "1995-09-01", l_shipdate < "1995-10-01", part(*),
       p_partkey = l_partkey
       ~> (100 * sum:({NET} | +like(p_type, "PROMO%"))) / sum:({NET})""", f"""
     SELECT 100 * sum({NET}) FILTER (WHERE p_type LIKE 'PROMO%') / sum({NET})
     FROM lineitem, part
     WHERE l_shipdate >= '1995-09-01' AND l_shipdate < '1995-10-01' AND p_partkey = l_partkey"""),

    # 15. Top supplier
    ("id integer, name text, total numeric", f"""
     lineitem(*), l_shipdate >= "1996-01-01", l_shipdate < "1996-04-01"
       |> %(l_suppkey ~> sum:({NET}) as total) : revenue
     supplier(*), revenue(*), l_suppkey = s_suppkey, total = revenue:(~> max:(total))
       |> (s_suppkey, s_name, total) |> #(s_suppkey)""", f"""
     WITH revenue AS (
         SELECT l_suppkey, sum({NET}) AS total FROM lineitem
         WHERE l_shipdate >= '1996-01-01' AND l_shipdate < '1996-04-01' GROUP BY 1)
     SELECT s_suppkey, s_name, total FROM supplier, revenue
     WHERE l_suppkey = s_suppkey AND total = (SELECT max(total) FROM revenue) ORDER BY 1"""),

    # 16. Parts and suppliers
    ("brand text, type text, size integer, n bigint", """
     partsupp(*), part(*), p_partkey = ps_partkey, p_brand != "Brand#45",
       \\+like(p_type, "MEDIUM POLISHED%"), p_size in (49; 14; 23; 45; 19; 3; 36; 9),
       ps_suppkey not in supplier(, +like(s_comment, "%Customer%Complaints%") |> (s_suppkey))
       |> %(p_brand, p_type, p_size ~> count:(%ps_suppkey) as n)
       |> #(n desc, p_brand, p_type, p_size)""", """
     SELECT p_brand, p_type, p_size, count(DISTINCT ps_suppkey) FROM partsupp, part
     WHERE p_partkey = ps_partkey AND p_brand <> 'Brand#45' AND p_type NOT LIKE 'MEDIUM POLISHED%'
       AND p_size IN (49, 14, 23, 45, 19, 3, 36, 9) AND ps_suppkey NOT IN (
           SELECT s_suppkey FROM supplier WHERE s_comment LIKE '%Customer%Complaints%')
     GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3"""),

    # 17. Small-quantity orders
    ("yearly numeric", """
     part(*), p_brand = "Brand#23", p_container = "MED BOX", lineitem(*), l_partkey = p_partkey,
       l_quantity < lineitem:(, l_partkey = p_partkey ~> 0.2 * avg:(l_quantity))
       ~> sum:(l_extendedprice) / 7.0""", """
     SELECT sum(l_extendedprice) / 7.0 FROM part, lineitem
     WHERE p_brand = 'Brand#23' AND p_container = 'MED BOX' AND l_partkey = p_partkey
       AND l_quantity < (SELECT 0.2 * avg(l_quantity) FROM lineitem WHERE l_partkey = p_partkey)
     """),

    # 18. Large volume customers
    ("name text, customer integer, id integer, day date, total numeric, qty numeric", """
     customer(*), orders(*), o_custkey = c_custkey, lineitem(*), l_orderkey = o_orderkey,
       o_orderkey in lineitem(|> %(l_orderkey ~> sum:(l_quantity) as n), n > 290 |> (l_orderkey))
       |> %(c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice ~> sum:(l_quantity))
       |> #(o_totalprice desc, o_orderkey), #<100""", """
     SELECT c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice, sum(l_quantity)
     FROM customer, orders, lineitem
     WHERE o_custkey = c_custkey AND l_orderkey = o_orderkey AND o_orderkey IN (
         SELECT l_orderkey FROM lineitem GROUP BY 1 HAVING sum(l_quantity) > 290)
     GROUP BY 1, 2, 3, 4, 5 ORDER BY 5 DESC, 3 LIMIT 100"""),

    # 19. Discounted revenue
    ("revenue numeric", f"""
     kind(brand, bulk, least, size) :- p_brand = brand, +like(p_container, bulk),
       +between(l_quantity, least, least + 10), +between(p_size, 1, size)
     lineitem(*), l_shipmode in ("AIR"; "REG AIR"), l_shipinstruct = "DELIVER IN PERSON", part(*),
       p_partkey = l_partkey, (+kind("Brand#12", "SM %", 1, 5); +kind("Brand#23", "MED %", 10, 10);
                               +kind("Brand#34", "LG %", 20, 15))
       ~> sum:({NET})""", f"""
     SELECT sum({NET}) FROM lineitem, part
     WHERE l_shipmode IN ('AIR', 'REG AIR') AND l_shipinstruct = 'DELIVER IN PERSON'
       AND p_partkey = l_partkey
       AND (p_brand = 'Brand#12' AND p_container LIKE 'SM %' AND l_quantity BETWEEN 1 AND 11
            AND p_size BETWEEN 1 AND 5
         OR p_brand = 'Brand#23' AND p_container LIKE 'MED %' AND l_quantity BETWEEN 10 AND 20
            AND p_size BETWEEN 1 AND 10
         OR p_brand = 'Brand#34' AND p_container LIKE 'LG %' AND l_quantity BETWEEN 20 AND 30
            AND p_size BETWEEN 1 AND 15)"""),

    # 20. Potential part promotion
    ("name text", """
     partsupp(*), ps_partkey in part(, +like(p_name, "forest%") |> (p_partkey)),
       ps_availqty > lineitem:(, l_partkey = ps_partkey, l_suppkey = ps_suppkey,
                               l_shipdate >= "1994-01-01", l_shipdate < "1995-01-01"
                               ~> 0.5 * sum:(l_quantity)) |> (ps_suppkey) : overstocked
     supplier(*), s_suppkey in overstocked(*), nation(*), n_nationkey = s_nationkey,
       n_name = "CANADA" |> (s_name) |> #(s_name)""", """
     SELECT s_name FROM supplier, nation
     WHERE n_nationkey = s_nationkey AND n_name = 'CANADA' AND s_suppkey IN (
         SELECT ps_suppkey FROM partsupp
         WHERE ps_partkey IN (SELECT p_partkey FROM part WHERE p_name LIKE 'forest%')
           AND ps_availqty > (
               SELECT 0.5 * sum(l_quantity) FROM lineitem
               WHERE l_partkey = ps_partkey AND l_suppkey = ps_suppkey
                 AND l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01'))
     ORDER BY 1"""),

    # 21. Suppliers who kept orders waiting
    ("name text, n bigint", """
     supplier(*), lineitem(*) as own, l_suppkey = s_suppkey, l_receiptdate > l_commitdate,
       orders(*), o_orderkey = l_orderkey, o_orderstatus = "F", nation(*),
       n_nationkey = s_nationkey, n_name = "SAUDI ARABIA",
       +lineitem(, l_orderkey = own.l_orderkey, l_suppkey != own.l_suppkey),
       \\+lineitem(, l_orderkey = own.l_orderkey, l_suppkey != own.l_suppkey,
                  l_receiptdate > l_commitdate)
       |> %(s_name ~> count:(*) as n) |> #(n desc, s_name), #<100""", """
     SELECT s_name, count(*) FROM supplier, lineitem own, orders, nation
     WHERE l_suppkey = s_suppkey AND l_receiptdate > l_commitdate AND o_orderkey = l_orderkey
       AND o_orderstatus = 'F' AND n_nationkey = s_nationkey AND n_name = 'SAUDI ARABIA'
       AND EXISTS (SELECT FROM lineitem
                   WHERE l_orderkey = own.l_orderkey AND l_suppkey <> own.l_suppkey)
       AND NOT EXISTS (SELECT FROM lineitem
                       WHERE l_orderkey = own.l_orderkey AND l_suppkey <> own.l_suppkey
                         AND l_receiptdate > l_commitdate)
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 100"""),

    # 22. Global sales opportunity
    ("code text, n bigint, balance numeric", """
     customer(*) |> +(left:(c_phone, 2) as code),
       code in ("13"; "31"; "23"; "29"; "30"; "18"; "17") : abroad
     abroad(*), c_acctbal > abroad:(, c_acctbal > 0 ~> avg:(c_acctbal)),
       \\+orders(, o_custkey = c_custkey)
       |> %(code ~> count:(*), sum:(c_acctbal)) |> #(code)""", """
     SELECT left(c_phone, 2), count(*), sum(c_acctbal) FROM customer
     WHERE left(c_phone, 2) IN ('13', '31', '23', '29', '30', '18', '17')
       AND c_acctbal > (SELECT avg(c_acctbal) FROM customer WHERE c_acctbal > 0
                        AND left(c_phone, 2) IN ('13', '31', '23', '29', '30', '18', '17'))
       AND NOT EXISTS (SELECT FROM orders WHERE o_custkey = c_custkey)
     GROUP BY 1 ORDER BY 1"""),
]
