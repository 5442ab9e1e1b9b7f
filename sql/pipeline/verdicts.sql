-- An assertion can fail, whatever its body: steps after a view, the right of <|, and forall.
\set ECHO none
\getenv srcdir PG_ABS_SRCDIR
\i :srcdir/sql/pipeline/setup.psql

CREATE FUNCTION verdicts(source text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT concat_ws(' ', name, passed::text) FROM dql.test(source)
$$;

-- Each name says what its verdict must be.
SELECT verdicts($$
    none(T(*))(*) :- T(*) |> notexists(*)
    ship(*)
        (~~assert:f_picked |> notexists(*) |> (bool) ~~)
        (~~assert:t_picked |> exists(*) |> (bool as ok) ~~)
        (~~assert:f_limited |> notexists(*), #<1 ~~)
        (~~assert:f_no_row |> exists(*), #>1 ~~)
        (~~assert:f_negated |> exists(*) |> (!(bool)) ~~)
        (~~assert:f_widened |> notexists(*) |> +(1 as n), n = 1 ~~)
        (~~assert:f_united |> exists(*) ; ship(|> notexists(*)) ~~)
        (~~assert:t_tested |> notexists(*), bool = false ~~)
        (~~assert:f_tested |> exists(*), bool = false ~~)
        (~~assert:f_own_view |> none(*) ~~)
        (~~assert:t_own_view , id = 9 |> none(*) ~~)
$$);
SELECT show('ship(*) (~~assert |> notexists(*) ~> count:(*) as n ~~)');
SELECT show('ship(*) (~~assert , id > 9 |> forall(*) |> exists(*) ~~)');
SELECT verdicts($$
    _(bool @ true; false)
        (~~assert:f_own_column |> equals(*) <| _(bool @ true; false), bool ~~)
        (~~assert:t_renamed |> equals(*) <| _(x @ true; false) |> (x as bool) ~~)
        (~~assert:t_asked_again |> exists(*), bool |> exists(*) ~~)
    trip(*) (~~assert:f_linked & ship(*), tons > 500 |> forall(*) ~~)
$$);

SELECT verdicts($$
    port(*) |> (id)
        (~~assert:f_union |> equals(*) <| _(id @ 7) ; _(id @ 8) ~~)
        (~~assert:t_union |> equals(*) <| _(id @ 1) ; _(id @ 2; 3) ~~)
        (~~assert:t_steps |> equals(*) <| ship(*), id < 4 |> (id) ~~)
        (~~assert:f_steps |> equals(*) <| port(|> (id)), id < 3 ~~)
        (~~assert:t_negated |> equals(*) <| port(|> (id)), id < 3 |> (!(bool)) ~~)
$$);
SELECT show('port(*) |> (id) |> equals(*) <| ship(*), id < 4 |> (id) |> (bool as same)');
SELECT verdicts('port(*) |> equals(*) <| port(*) (~~assert:t_right , id = 2 ~~), id > 0 (~~assert:t_verdict , bool ~~)');

CREATE TABLE berth (port_id int, pier int, depth int, PRIMARY KEY (port_id, pier));
INSERT INTO berth VALUES (1, 1, 9), (1, 2, 4), (2, 3, 5);
SELECT verdicts($$
    trip(*)
        (~~assert:f_picked , days > 2 |> (cargo) |> forall(*) ~~)
        (~~assert:t_picked , days > 1 |> (cargo) |> forall(*) ~~)
        (~~assert:f_ordered , days > 2, #(days desc), #<1 |> forall(*) ~~)
        (~~assert:f_grouped , days > 2 ~> count:(*) |> forall(*) ~~)
        (~~assert:t_narrowed , days > 2 |> (days), days > 3 |> forall(*) ~~)
        (~~assert:t_joined , ship(*), ship_id = id, id < 4 |> forall(*) ~~)
        (~~assert:f_joined , ship(*), ship_id = id, id < 3 |> forall(*) ~~)
        (~~assert:t_condition_last , ship(*), id < 4, ship_id = id |> forall(*) ~~)
        (~~assert:f_both_sides , ship(*), ship_id = id, days > id |> forall(*) ~~)
        (~~assert:f_second_equality , ship(*), ship_id = id, ship_id = port_id, days > 0 |> forall(*) ~~)
        (~~assert:t_partners , ship(*), ship_id = id |> forall(*) ~~)
        (~~assert:f_partners , ship(*), days = id |> forall(*) ~~)
        (~~assert:f_optional , ship?(*), days = id, id != null |> forall(*) ~~)
        (~~assert:f_one_row , ship(~> max:(id) as most), days < most |> forall(*) ~~)
        (~~assert:t_range , ship(*), days < id, days = 2 |> forall(*) ~~)
    ship(*) as s
        (~~assert:t_whole_key , berth(*) as b, b.port_id = s.port_id, pier = id, depth > id |> forall(*) ~~)
    inbound(*) as i
        (~~assert:t_intersected |;| outbound(*) as o, i.cargo = o.cargo, cargo != null |> forall(*) ~~)
$$);
SELECT show('trip(*), ship(*), days > id |> forall(*)');
SELECT show('inbound(*) as i |;| outbound(*) as o, i.cargo = o.cargo |> forall(*)');

-- An annotation does not part a source from its condition.
SELECT show('ship(*), port(*) (~~assert ~> count:(*) as n, n = 12 ~~), port_id = port.id ~> count:(*) as n');
SELECT show('inbound(*), outbound(*) (~~assert~~) .(cargo) ~> count:(*) as n');
SELECT show('inbound(*), outbound(* (~~assert~~) .(cargo)) ~> count:(*) as n');
SELECT show('ship(*), port(*) (~~assert~~), tons > 0');

-- A forgotten comma starts no comment.
SELECT show('ship(*) #<1');
SELECT show('ship(*) |> (id) #(id) |> insert!(port(*))(*)');
SELECT show(E'big(*) :- ship(*) # the first\n#>1');
SELECT show('_(n @ 1) # one row, #<1');

-- In a string or a comment, an error annotation is only text.
SELECT show('_("(~~error ~~)") |> (1 + 2 * 3)');
SELECT show('_(1) |> (1 + 2 * 3) // (~~error ~~)');

-- A negative offset precedes, however it is written.
SELECT in_order($$
    back:(.., n) : count:(* <~ #(id), rows(n, .))
    ship(*), built != null |> (id, count:(* <~ #(built), range("-10 years", .)) as minus,
        count:(* <~ #(built), range("30 years ago", "-1 day")) as ago,
        count:(* <~ #(built), range(., "15 years")) as ahead,
        count:(* <~ #(id), range("-1", .)) as quoted, back:(.., -1) as passed), #(id)
$$);

SET LOCAL quote_all_identifiers = on;
SELECT in_order('ship(*) |> (name, built) ^');
ROLLBACK;
