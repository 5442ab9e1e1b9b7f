-- A wholesaler's orders, in the shape of TPC-H's schema: 75,000 orders and 300,000 lines.
-- The values come from hashes, and follow the distributions that its queries rely on.
CREATE SCHEMA wholesale;
SET search_path = wholesale;
SELECT 500 * :scale AS suppliers, 10000 * :scale AS parts, 7500 * :scale AS customers \gset

-- One of 0 to n - 1, by a row's number and a name for the draw
CREATE FUNCTION draw(seed bigint, salt text, n integer) RETURNS integer IMMUTABLE
    RETURN (hashint8extended(seed, hashtext(salt)) & 2147483647) % n;
CREATE FUNCTION one_of(seed bigint, salt text, words text[]) RETURNS text IMMUTABLE
    RETURN words[1 + draw(seed, salt, cardinality(words))];
CREATE FUNCTION supplier_of(part integer, nth integer) RETURNS integer IMMUTABLE
    RETURN (part + nth * (:suppliers / 4)) % :suppliers + 1;
CREATE FUNCTION price_of(part integer) RETURNS numeric IMMUTABLE
    RETURN 900 + part % 1000 + (part / 10) % 200 / 100.0;

CREATE TABLE region (r_regionkey integer PRIMARY KEY, r_name text NOT NULL);
INSERT INTO region
SELECT n - 1, name FROM unnest('{AFRICA,AMERICA,ASIA,EUROPE,MIDDLE EAST}'::text[]) WITH ORDINALITY r (name, n);

CREATE TABLE nation (n_nationkey integer PRIMARY KEY, n_name text NOT NULL, n_regionkey integer NOT NULL);
INSERT INTO nation
SELECT n - 1, name, (n - 1) / 5
FROM unnest('{ALGERIA,ETHIOPIA,KENYA,MOROCCO,MOZAMBIQUE,ARGENTINA,BRAZIL,CANADA,PERU,UNITED STATES,
              CHINA,INDIA,INDONESIA,JAPAN,VIETNAM,FRANCE,GERMANY,ROMANIA,RUSSIA,UNITED KINGDOM,
              EGYPT,IRAN,IRAQ,JORDAN,SAUDI ARABIA}'::text[]) WITH ORDINALITY r (name, n);

CREATE TABLE supplier (
    s_suppkey integer PRIMARY KEY, s_name text NOT NULL, s_nationkey integer NOT NULL,
    s_acctbal numeric(12,2) NOT NULL, s_comment text NOT NULL);
INSERT INTO supplier
SELECT i, 'Supplier#' || lpad(i::text, 9, '0'), i % 25, draw(i, 'balance', 1100000) / 100.0 - 1000,
       CASE WHEN i % 97 = 0 THEN 'Customer sent Complaints' ELSE md5(i::text) END
FROM generate_series(1, :suppliers) i;

CREATE TABLE part (
    p_partkey integer PRIMARY KEY, p_name text NOT NULL, p_mfgr text NOT NULL, p_brand text NOT NULL,
    p_type text NOT NULL, p_size integer NOT NULL, p_container text NOT NULL);
INSERT INTO part
SELECT i, one_of(i, 'hue', hues) || ' ' || one_of(i, 'tint', hues), 'Manufacturer#' || maker,
       'Brand#' || maker || 1 + draw(i, 'brand', 5),
       concat_ws(' ', one_of(i, 'grade', '{STANDARD,SMALL,MEDIUM,LARGE,ECONOMY,PROMO}'),
                 one_of(i, 'finish', '{ANODIZED,BURNISHED,PLATED,POLISHED,BRUSHED}'),
                 one_of(i, 'metal', '{TIN,NICKEL,BRASS,STEEL,COPPER}')),
       1 + draw(i, 'size', 50),
       one_of(i, 'bulk', '{SM,LG,MED,JUMBO,WRAP}') || ' ' ||
           one_of(i, 'wrap', '{CASE,BOX,BAG,JAR,PKG,PACK,CAN,DRUM}')
FROM generate_series(1, :parts) i, LATERAL (SELECT 1 + draw(i, 'maker', 5)) m (maker),
     CAST('{amber,azure,beige,black,blue,brown,coral,cream,forest,gold,green,grey,ivory,khaki,lemon,lime,
            mint,navy,ochre,olive,peach,pink,plum,red,rose,rust,sand,slate,teal,white}' AS text[]) hues;

CREATE TABLE partsupp (
    ps_partkey integer, ps_suppkey integer, ps_availqty integer NOT NULL,
    ps_supplycost numeric(12,2) NOT NULL, PRIMARY KEY (ps_partkey, ps_suppkey));
INSERT INTO partsupp
SELECT i, supplier_of(i, nth), 1 + draw(4 * i + nth, 'stock', 9999), 1 + draw(4 * i + nth, 'cost', 99900) / 100.0
FROM generate_series(1, :parts) i, generate_series(0, 3) nth;

CREATE TABLE customer (
    c_custkey integer PRIMARY KEY, c_name text NOT NULL, c_nationkey integer NOT NULL,
    c_phone text NOT NULL, c_acctbal numeric(12,2) NOT NULL, c_mktsegment text NOT NULL);
INSERT INTO customer
SELECT i, 'Customer#' || lpad(i::text, 9, '0'), nation, 10 + nation || '-' || draw(i, 'phone', 10000000),
       draw(i, 'balance', 1100000) / 100.0 - 1000,
       one_of(i, 'segment', '{AUTOMOBILE,BUILDING,FURNITURE,HOUSEHOLD,MACHINERY}')
FROM generate_series(1, :customers) i, draw(i, 'nation', 25) nation;

-- A third of the customers have no order.
CREATE TABLE orders (
    o_orderkey integer PRIMARY KEY, o_custkey integer NOT NULL, o_orderstatus text NOT NULL,
    o_totalprice numeric(12,2) NOT NULL, o_orderdate date NOT NULL, o_orderpriority text NOT NULL,
    o_comment text NOT NULL);
INSERT INTO orders
SELECT i, 3 * draw(i, 'customer', :customers / 3) + 1 + i % 2, CASE WHEN day < '1995-04-01' THEN 'F' ELSE 'O' END,
       1000 + draw(i, 'total', 40000000) / 100.0, day,
       one_of(i, 'priority', '{1-URGENT,2-HIGH,3-MEDIUM,4-NOT SPECIFIED,5-LOW}'),
       CASE WHEN draw(i, 'note', 90) = 0 THEN 'special packing requests' ELSE md5(i::text) END
FROM generate_series(1, 10 * :customers) i, LATERAL (SELECT date '1992-01-01' + draw(i, 'day', 2405)) d (day);

CREATE TABLE lineitem (
    l_orderkey integer, l_linenumber integer, l_partkey integer NOT NULL, l_suppkey integer NOT NULL,
    l_quantity numeric(12,2) NOT NULL, l_extendedprice numeric(12,2) NOT NULL,
    l_discount numeric(12,2) NOT NULL, l_tax numeric(12,2) NOT NULL, l_returnflag text NOT NULL,
    l_linestatus text NOT NULL, l_shipdate date NOT NULL, l_commitdate date NOT NULL,
    l_receiptdate date NOT NULL, l_shipinstruct text NOT NULL, l_shipmode text NOT NULL);
INSERT INTO lineitem
SELECT o_orderkey, line, part, supplier_of(part, draw(i, 'supplier', 4)), quantity, quantity * price_of(part),
       draw(i, 'discount', 11) / 100.0, draw(i, 'tax', 9) / 100.0,
       CASE WHEN shipped > '1995-06-01' THEN 'N' ELSE one_of(i, 'return', '{A,R}') END,
       CASE WHEN shipped > '1995-06-17' THEN 'O' ELSE 'F' END,
       shipped, o_orderdate + 30 + draw(i, 'commit', 61), shipped + 1 + draw(i, 'receipt', 30),
       one_of(i, 'instruct', '{DELIVER IN PERSON,COLLECT COD,NONE,TAKE BACK RETURN}'),
       one_of(i, 'mode', '{REG AIR,AIR,RAIL,SHIP,TRUCK,MAIL,FOB}')
FROM orders, generate_series(1, 1 + draw(o_orderkey, 'lines', 7)) line,
     LATERAL (SELECT 8::bigint * o_orderkey + line) k (i),
     LATERAL (SELECT 1 + draw(i, 'part', :parts), 1 + draw(i, 'quantity', 50),
                     o_orderdate + 1 + draw(i, 'ship', 121)) l (part, quantity, shipped);

ALTER TABLE lineitem ADD PRIMARY KEY (l_orderkey, l_linenumber);
CREATE INDEX ON lineitem (l_partkey, l_suppkey);
CREATE INDEX ON orders (o_custkey);
VACUUM ANALYZE region, nation, supplier, part, partsupp, customer, orders, lineitem;
RESET search_path;
