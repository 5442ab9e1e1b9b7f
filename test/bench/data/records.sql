-- One graph as JSON Lines, and as two files in the server's folder for COPY.
CREATE SCHEMA loaded;

CREATE VIEW loaded.nodes AS
SELECT 'p' || i AS handle, 'Person ' || i AS name, i % 90 AS age FROM generate_series(1, 100000 * :scale) i;

CREATE VIEW loaded.edges AS
SELECT 'p' || (1 + i % (100000 * :scale)) AS src,
       'p' || (1 + abs(hashint4(i)::bigint) % (100000 * :scale)) AS dst,
       1990 + i % 35 AS since
FROM generate_series(1, 500000 * :scale) i;

CREATE TABLE records (data text);
ALTER TABLE records ALTER data SET STORAGE EXTERNAL;
INSERT INTO records
SELECT (SELECT string_agg(format(E'{"type": "Walker", "data": {"handle": "%s", "name": "%s", "age": %s}}\n',
                                 handle, name, age), '') FROM loaded.nodes)
       || (SELECT string_agg(format(E'{"edge": "Greets", "from": "%s", "to": "%s", "data": {"since": %s}}\n',
                                    src, dst, since), '') FROM loaded.edges);

SELECT current_setting('data_directory') || '/nodes.copy' AS nodes,
       current_setting('data_directory') || '/edges.copy' AS edges \gset
COPY (TABLE loaded.nodes) TO :'nodes';
COPY (TABLE loaded.edges) TO :'edges';

CREATE PROCEDURE declare_graph() LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS greets, walker;
    PERFORM dql.define('node Walker { handle: String @key  name: String  age: I32? }
                        edge Greets: Walker -> Walker { since: I32? }');
END $$;

CREATE PROCEDURE make_bare_graph() LANGUAGE sql AS $$
    DROP TABLE IF EXISTS greets, walker;
    CREATE TABLE walker (handle text NOT NULL, name text NOT NULL, age integer);
    CREATE TABLE greets (id text NOT NULL DEFAULT gen_random_uuid()::text, src text NOT NULL, dst text NOT NULL,
                          since integer);
$$;

CREATE PROCEDURE copy_graph() LANGUAGE plpgsql AS $$
BEGIN
    COPY walker FROM 'nodes.copy';
    COPY greets (src, dst, since) FROM 'edges.copy';
    ALTER TABLE walker ADD PRIMARY KEY (handle);
    ALTER TABLE greets ADD PRIMARY KEY (id),
        ADD FOREIGN KEY (src) REFERENCES walker ON DELETE CASCADE,
        ADD FOREIGN KEY (dst) REFERENCES walker ON DELETE CASCADE;
    CREATE INDEX ON greets (src, dst);
    CREATE INDEX ON greets (dst, src);
END $$;

CALL declare_graph();
