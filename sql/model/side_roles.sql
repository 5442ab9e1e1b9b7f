-- Roles that come after the four ranks of foreign keys: computed links, and "authorId".
CREATE SCHEMA side_roles;
SET search_path = side_roles;

CREATE TABLE cook (id int PRIMARY KEY, name text);
CREATE TABLE dish (id int PRIMARY KEY, name text, "headCookId" int REFERENCES cook,
                   "TasterID" int REFERENCES cook);
INSERT INTO cook VALUES (1, 'Ama'), (2, 'Bo');
INSERT INTO dish VALUES (1, 'soup', 1, 2), (2, 'stew', 1, NULL), (3, 'pie', 2, 1);

SELECT dql.run('select { d.name, head: d.head_cook.name, taster: d.taster.name } from d: Dish');
SELECT dql.run('match { $c: Cook  $d headCook $c  $c.name = "Bo" } return { $d.name }');
SELECT dql.run('@query(dish | id == 1 ?-> headCookId.name, taster.name)');

-- A link adopts such a column.
DO LANGUAGE dql $$
    type Dish { headCook: Cook; judge := .taster; }
    type Cook { multi made := .<headCook[is Dish]; }
$$;
SELECT member, kind, target FROM dql.model WHERE type IN ('dish', 'cook');

SELECT dql.run('select { d.name } from c: Cook, c.id == 1, c.made(d) order by d.name');
SELECT dql.run('match { $d: Dish { id: 3 }  $c made $d } return { $c.name }');
SELECT dql.run('@query(cook | id == 2 ?-> made.name)');
SELECT dql.run('@query(dish | id == 1 ?-> judge.name)');

-- A name that a foreign key gives still wins.
CREATE TABLE taster (id int PRIMARY KEY, dish_id int REFERENCES dish);
SELECT dql.run('@query(dish | id == 1 ?-> taster.id)');

SET client_min_messages = warning;
DROP SCHEMA side_roles CASCADE;
