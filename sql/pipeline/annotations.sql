-- Assertions, the four views, expected errors, gates and emits.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE FUNCTION verdicts(source text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT concat_ws(' ', regexp_replace(name, '#.*', ''), passed::text, detail) FROM dql.test(source)
$$;

SELECT verdicts($$
    ship(*) as s (~~assert~~) (~~assert:qualified , s.tons > 800 ~~), id > 1
        (~~assert:"at its point" , s.tons > 800 ~~)
        (~~assert:null_fails , tons > 0 |> forall(*) ~~)
        (~~assert:narrowed , tons != null |> (tons), tons > 0, tons < 300 |> ∀(*) ~~)
        |> #(id desc) (~~assert:ordered , #<1, name = "dunlin" ~~)
        (~~ASSERT:none , id = 1 |> ∄(*) ~~)
$$);
SELECT verdicts($$
    inbound(*), cargo = "salt"
        (~~assert:bag |> equals(*) <| _(CARGO, crates @ "salt", 3; "salt", 3) ~~)
        (~~assert:set |> equals(*) <| _(cargo, crates @ "salt", 3) ~~)
        (~~assert:names |> ≡(*) <| outbound(*) ~~)
        (~~assert:schema ^, colpos > 1 |> equals(*) <| _(colname, coltype @ "crates", "INTEGER") ~~)
        (~~assert:piped ^ |> (colname, colpos) |> equals(*) <| _(colname @ "cargo"; "crates") ~~)
$$);

-- In text order, wherever they stand
SELECT verdicts($$
    _(n @ 1) (~~assert:first~~) : a
    _(n @ 2) (~~assert:second~~) : b
    _(n @ 3) (~~assert:third~~) : a
    b(*), +port(* (~~assert:fourth~~), id = n) (~~assert:fifth~~)
$$);
SELECT show($$ship(*), tons > 0 (~~assert , id = 4 ~~), id > 0 |> forall(*)$$);
SELECT show($$port(*) (~~assert:"a town in the south" , coast = "south" ~~)$$);
SELECT show($$port(*) (~~assert , (1 / (id - id)) = 1 ~~)$$);
SELECT show($$port(*) as p, ship(, port_id = p.id (~~assert~~))$$);
SELECT show($$port(*) as p, +ship(* (~~assert , port_id = p.id ~~))$$);
SELECT show($$port(*) (~~assert , ship(*) ~~)$$);
SELECT show($$port(*) (~~assert , ship(*) ~~), id = 1 (~~danger://dql/cardinality/cartesian ON~~) |> (town)$$);
SELECT show($$port(*) (~~assert (~~assert~~) ~~)$$);
SELECT show($$port(*) (~~assert , +ship(* (~~danger://dql/cardinality/cartesian ON~~)) ~~)$$);
SELECT show($$port(*) (~~asert~~)$$);
SELECT show($$port(*) (~~assert: name ~~)$$);
SELECT show($$port(*) (~~assert://x ~~)$$);
SELECT show($$port(*) (~~assert:a~~)  ship(*) (~~assert:a~~)$$);
SELECT show($$port(*) (~~emit ~~)$$);
SELECT show($$port(*) (~~danger ON~~)$$);

-- Only gates change the SQL
SELECT dql.sql($$port(*) as p (~~assert~~), ship?(* (~~emit:e~~)), port_id = p.id (~~assert , #<1 ~~), tons > 1$$)
    = dql.sql($$port(*) as p, ship?(*), port_id = p.id, tons > 1$$);

-- Emit
SELECT show($$ship(*) |> #(id desc) (~~emit:newest , #<2 |> (name) ~~) ~> count:(*)$$);
FETCH ALL FROM newest;

-- Expected errors
SELECT verdicts($$
    port(*) |> (nope) (~~error://resolution/column_not_found~~)
    port(*) (~~error://validation ~~) |> (nope)
    port(*) |> (1 + 2 * 3) (~~error://parse ~~)
    port(*) |> (id,
        town
    (~~error://parse ~~)
    port(*) (~~error://parse ~~) |> (1 + 2 * 3)
    port(*), town = "unclosed (~~error://parse ~~)
$$);
SELECT verdicts($$
    _(b64:"!") (~~error://build ~~)
    port(*) ^^ (~~error://limitation/not_supported ~~);
    port(*) |> (id / 0) (~~error://runtime/database ~~)
    port(*) |> (id / 0) (~~error://validation ~~)
    r(*) :- nowhere(*) (~~error://resolution ~~)
    f:(x) :- y (~~error://resolution ~~)
    r(*) (~~error://resolution/table_not_found ~~)
$$);
SELECT show($$port(*) |> (1 + 2 * 3)
    port(*)
    (~~error://parse ~~)$$);
SELECT show($$port(*) (~~error://a ~~)
    |> (id) (~~error://b ~~)$$);

-- Which statement a gate belongs to
SELECT show($$port(*), ship(*) ~> count:(*)
    (~~danger://dql/cardinality/cartesian ON~~)
    _(n @ 1)$$);
SELECT show($$port(*), ship(*) ~> count:(*)
    (~~danger://dql/cardinality/cartesian ON~~)

    _(n @ 1)$$);
SELECT show($$port(*)
    (~~danger://dql/cardinality/cartesian ON~~)
    , ship(*) ~> count:(*)$$);
SELECT show($$_(n @ 1) (~~danger://dql/cardinality/cartesian OFF~~)
    (~~danger://dql/cardinality/cartesian 1~~) (~~option://generation/rule/inlining/view ON~~)
    -- a comment is no blank line
    port(*), ship(*) ~> count:(*)$$);
SELECT show($$port(*), ship(*) : pairs
    pairs(*) ~> count:(*) (~~danger://dql/cardinality/cartesian ON~~)$$);
SELECT show($$port(*), ship(*) (~~danger://dql/cardinality/cartesian ON~~) (~~danger://dql/cardinality/cartesian OFF~~)$$);


-- equals compares JSON as "=" does
SELECT show($$buoy(*) |> (state:{.depth} as d) |> equals(*) <| _(d @ 7; 12; null)$$);
SELECT show($$port(*) |> (to_json:(id) as j) |> equals(*) <| port(|> (to_json:(id) as j))$$);

ROLLBACK;
