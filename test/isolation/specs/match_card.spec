# Two transactions change the edges of one source.  Each alone keeps @card, and
# together they would break it, so the second must wait for the first and fail.

# A step cannot hold braces, so these texts have square brackets for them.
setup
{
    CREATE FUNCTION braces(t text) RETURNS text RETURN translate(t, '[]', chr(123) || chr(125));
    SELECT dql.define(braces($$
        node Crew [ name: String @key ]
        node Shift [ day: I32 @key ]
        edge Works: Crew -> Shift @card(1..3)
        insert Crew [ name: "early" ]  insert Crew [ name: "late" ]
        insert Shift [ day: 1 ]  insert Shift [ day: 2 ]
        insert Works [ from: "early", to: 1 ]  insert Works [ from: "early", to: 2 ]
    $$));
}

teardown
{
    DROP TABLE works, crew, shift;
    DROP FUNCTION braces;
}

session one
setup { BEGIN; }
step add1 { SELECT dql.define(braces($$ insert Works [ from: "early", to: 1 ] $$)); }
step remove1 { SELECT dql.define(braces($$ delete Works where to = 1 $$)); }
step commit1 { COMMIT; }
step rollback1 { ROLLBACK; }

session two
step committed2 { BEGIN ISOLATION LEVEL READ COMMITTED; }
step repeatable2 { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step add2 { SELECT dql.define(braces($$ insert Works [ from: "early", to: 2 ] $$)); }
step load2 { SELECT dql.load(braces('["edge": "Works", "from": "early", "to": 2]')); }
step remove2 { SELECT dql.define(braces($$ delete Works where to = 2 $$)); }
step other2 { SELECT dql.define(braces($$ insert Works [ from: "late", to: 2 ] $$)); }
step commit2 { COMMIT; }
step count2 { SELECT src, count(*) FROM works GROUP BY src ORDER BY src; }

permutation committed2 add1 add2 commit1 commit2 count2
permutation repeatable2 add1 add2 commit1 commit2 count2
permutation committed2 add1 load2 commit1 commit2 count2
permutation committed2 remove1 remove2 commit1 commit2 count2
permutation repeatable2 remove1 remove2 commit1 commit2 count2

# The second goes through if the first gives up, and another source never waits.
permutation committed2 add1 add2 rollback1 commit2 count2
permutation committed2 add1 other2 commit1 commit2 count2
