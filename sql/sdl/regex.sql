-- dql.re_test: PCRE2 with limits.
\set SHOW_CONTEXT never
\pset format unaligned
\pset footer off
CREATE SCHEMA sdl_regex;
SET search_path = sdl_regex;

SELECT pattern, dql.re_test(pattern, subject) FROM (VALUES
    ('b', 'abc'), ('', ''), ('^a.c$', E'a\nc'), ('(?-s)^a.c$', E'a\nc'), ('^a$', E'a\n'), ('^.$', 'ż'),
    ('^\w$', 'ż'), ('(*UCP)^\w$', 'ż'), ('(?i)Ż', 'ż'), ('\bcat\b', 'a cat'), ('(a)(b)(c)', 'abc'),
    ('(*NO_JIT)a+b', 'aab'), ('a', NULL)) v (pattern, subject);
SELECT dql.re_test('[', '');
SELECT dql.re_test('\C', 'ż');

-- Long subjects, and those that need a deep stack.
SELECT dql.re_test('^(a|b)+c$', repeat('ab', 50000) || 'c') AS found,
       dql.re_test('^(a|b)+c$', repeat('ab', 2000) || 'c') AS short,
       dql.re_test('\d', repeat('ab', 500000)) AS absent;

-- A pattern may be too large for a callout at each item.
SELECT dql.re_test('^(?:ab|cd){1,2000}$', 'abcd') AS short,
       dql.re_test('(*UCP)(*LF)\w(?:ab|cd){1,2000}$', repeat('-', 5000) || 'żabcd') AS long,
       dql.re_test('^(?:ab|cd){1,2000}$', repeat('ab', 2500)) AS absent;

-- A limit is an error, never a failure to match.
SELECT dql.re_test('^(a+)+$', repeat('a', 60) || '!');
SELECT dql.re_test('(*NO_JIT)^(a|b)+$', repeat('ab', 2000000));

-- More patterns than the cache holds leave it no larger.
CREATE VIEW cache AS
    SELECT total_bytes - free_bytes AS used FROM pg_backend_memory_contexts WHERE name = 'dql regex cache';
SELECT count(*) FROM generate_series(1001, 2000) n WHERE dql.re_test('^' || n || '$', n::text);
SELECT used AS before FROM cache \gset
SELECT count(*) FROM generate_series(2001, 9000) n WHERE dql.re_test('^' || n || '$', n::text);
SELECT used <= :before + 4096 AS flat FROM cache;

SET client_min_messages = warning;
DROP SCHEMA sdl_regex CASCADE;
