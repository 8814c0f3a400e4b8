-- Spread a Headrace store's readings over several PostgreSQL servers, by a hash of the site.
-- Run it once, as a superuser, in the main database. docs/reference/fleet.md has the steps around it.

CREATE EXTENSION IF NOT EXISTS postgres_fdw;

CREATE SERVER shard0 FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host 'shard0.example.org', port '5432', dbname 'headrace');
CREATE SERVER shard1 FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host 'shard1.example.org', port '5432', dbname 'headrace');

DO $$
DECLARE
    shards CONSTANT int := 2;
    name text;
BEGIN
    FOR shard IN 0 .. shards - 1 LOOP
        EXECUTE format(
            'CREATE USER MAPPING FOR CURRENT_USER SERVER shard%s OPTIONS (user %L, password %L)',
            shard, 'headrace', 'change-me');
    END LOOP;
    -- All five go together, so that a site's batch is committed on one shard, whole or not at all.
    FOREACH name IN ARRAY '{sources, readings, summaries, ranges, clock_fixes}'::text[] LOOP
        EXECUTE format('ALTER TABLE %I RENAME TO unsharded', name);
        EXECUTE format('CREATE TABLE %I (LIKE unsharded) PARTITION BY HASH (site)', name);
        FOR shard IN 0 .. shards - 1 LOOP
            EXECUTE format(
                'CREATE FOREIGN TABLE %1$s_%2$s PARTITION OF %1$I
                 FOR VALUES WITH (MODULUS %3$s, REMAINDER %2$s)
                 SERVER shard%2$s OPTIONS (table_name %1$L)', name, shard, shards);
        END LOOP;
        EXECUTE format('INSERT INTO %I SELECT * FROM unsharded', name);
        DROP TABLE unsharded;
    END LOOP;
END $$;
