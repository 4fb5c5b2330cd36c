-- Spreads the tables by organization. The shared rows are copied to every node, so that a batch reads them on the coordinator.
do $$
begin
  if not exists (select from pg_dist_partition where logicalrelid = 'headroom_records'::regclass) then
    perform create_distributed_table('headroom_records', 'root', colocate_with => 'none');
    perform create_distributed_table('headroom_roots', 'root', colocate_with => 'headroom_records');
    perform create_reference_table('headroom_shared');
    perform truncate_local_data_after_distributing_table(name::regclass) from unnest('{headroom_records,headroom_roots}'::text[]) name;
  end if;
end
$$;

-- The functions below restate those of the migrations. Each names its roots in a plain condition, from which Citus picks the shards.
-- That condition has a collation which the index lacks. A worker might otherwise go by it, and read all that an organization has.

-- One connection to each worker gives one snapshot and one prepared transaction there. A worker that hangs must not keep the
-- coordinator's locks taken, and a row that an unfinished commit has locked must not keep a batch waiting.
create or replace function headroom_configure() returns void
language plpgsql as $$
begin
  perform set_config('idle_in_transaction_session_timeout', '3s', true), set_config('statement_timeout', '7s', true),
    set_config('client_min_messages', 'warning', true), set_config('citus.max_adaptive_executor_pool_size', '1', true),
    set_config('citus.all_modifications_commutative', 'on', true), set_config('citus.propagate_set_commands', 'local', true);
  set local lock_timeout = '2s';
  set local enable_seqscan = off;
  set local enable_hashjoin = off;
  set local enable_mergejoin = off;
  set local jit = off;
  if current_setting('synchronous_commit') in ('off', 'on') then
    set local synchronous_commit = on;
  end if;
  perform set_config('lock_timeout', '5s', true);
end
$$;

-- The roots' own rows are read first. A commit may reach a worker late, between two reads, and then a write must fail on its version.
create or replace function headroom_read(roots text[], kinds smallint[], keys text[]) returns bytea[]
language plpgsql volatile set plan_cache_mode = force_custom_plan as $$
declare
  numbers integer[] := array(select generate_series(1, cardinality(roots)));
  bodies bytea[] := array_fill(null::bytea, array[cardinality(roots)]);
  with_state text[];
  with_records text[];
  found_row record;
begin
  select array_agg(distinct root) filter (where kind = 31), array_agg(distinct root) filter (where kind <> 31)
  into with_state, with_records from unnest(roots, kinds) k(root, kind) where root <> '$shared' or kind = 30;
  if with_state is not null then
    for found_row in
      select k.number, r.body from headroom_roots r join unnest(roots, kinds, numbers) k(root, kind, number) on r.root = k.root
      where r.root = any(with_state) and k.kind = 31
    loop
      bodies[found_row.number] := found_row.body;
    end loop;
  end if;
  if with_records is not null then
    for found_row in
      select k.number, r.body from headroom_records r join unnest(roots, kinds, keys, numbers) k(root, kind, key, number)
        on r.root = k.root and r.kind = k.kind and r.key = k.key
      where r.root = any(with_records collate "POSIX")
    loop
      bodies[found_row.number] := found_row.body;
    end loop;
  end if;
  for i in 1 .. cardinality(roots) loop
    if roots[i] = '$shared' and kinds[i] <> 30 then
      select body into found_row from headroom_shared where root = '$shared' and kind = kinds[i] and key = keys[i];
      bodies[i] := found_row.body;
    end if;
  end loop;
  return bodies;
end
$$;

create or replace function headroom_write(roots text[], kinds smallint[], keys text[], times bigint[], bodies bytea[], actions smallint[])
returns void
language plpgsql set plan_cache_mode = force_custom_plan as $$
declare
  deleting text[] := array(select distinct root from unnest(roots, actions) w(root, action) where action = 3);
begin
  if 0 = any(actions) then
    insert into headroom_records (root, kind, key, time, body)
    select root, kind, key, time, body from unnest(roots, kinds, keys, times, bodies, actions) w(root, kind, key, time, body, action)
    where action = 0;
  end if;
  if actions && '{1,2}' then
    insert into headroom_records (root, kind, key, time, body)
    select root, kind, key, time, body from unnest(roots, kinds, keys, times, bodies, actions) w(root, kind, key, time, body, action)
    where action in (1, 2)
    on conflict (root, kind, key) do update set time = excluded.time, body = excluded.body;
  end if;
  if cardinality(deleting) > 0 then
    delete from headroom_records where root = any(deleting collate "POSIX")
      and (root, kind, key) in (
        select root, kind, key from unnest(roots, kinds, keys, actions) w(root, kind, key, action) where action = 3);
  end if;
end
$$;

-- Here the condition on the version guards batches with locks too. A commit that a worker has prepared and not finished holds no lock
-- on the coordinator and can't be read yet, but it does hold this row.
create or replace function headroom_write_roots(roots text[], versions bigint[], bodies bytea[], actions smallint[]) returns void
language plpgsql set plan_cache_mode = force_custom_plan as $$
declare
  replaced text[] := array(select root from unnest(roots, actions) w(root, action) where action > 1);
  written integer := 0;
  written_root text;
begin
  if cardinality(replaced) > 0 then
    delete from headroom_roots where root = any(replaced);
  end if;
  -- Citus's own count of rows includes those that the condition turned away.
  for written_root in
    insert into headroom_roots as r
    select root, version, body from unnest(roots, versions, bodies, actions) w(root, version, body, action) where action < 3
    on conflict (root) do update set version = excluded.version, body = excluded.body where r.version = excluded.version - 1
    returning r.root
  loop
    written := written + 1;
  end loop;
  if written + cardinality(array_positions(actions, 3::smallint)) < cardinality(actions) then
    raise serialization_failure using message = 'An organization has changed since it was read.';
  end if;
end
$$;

alter function headroom_holds set plan_cache_mode = force_custom_plan;

create or replace function headroom_purge(old_kind smallint, before bigint, most integer) returns integer
language plpgsql set plan_cache_mode = force_custom_plan as $$
declare
  roots text[];
  keys text[];
  own integer := 0;
  shared integer := 0;
begin
  select array_agg(root), array_agg(key) into roots, keys
  from (select root, key from headroom_records where kind = old_kind and time < before order by time limit most) oldest;
  if roots is not null then
    delete from headroom_records where root = any(roots collate "POSIX") and kind = old_kind and time < before
      and (root, key) in (select root, key from unnest(roots, keys) w(root, key));
    get diagnostics own = row_count;
  end if;
  keys := array(select key from headroom_shared where kind = old_kind and time < before order by time limit most - own);
  if cardinality(keys) > 0 then
    delete from headroom_shared where root = '$shared' and kind = old_kind and time < before and key = any(keys);
    get diagnostics shared = row_count;
  end if;
  return own + shared;
end
$$;

-- A worker that failed in the middle of a commit keeps it prepared until the coordinator finishes it. Any other prepared transaction
-- is gone in a moment.
create or replace function headroom_await_commits() returns void
language plpgsql as $$
declare
  awaited text[];
  prepared text[];
  answered boolean;
begin
  for attempt in 1 .. 40 loop
    select bool_and(success), coalesce(array_agg(gid) filter (where gid <> ''), '{}') into answered, prepared
    from run_command_on_workers($query$
      select coalesce(string_agg(gid, ' '), '') from pg_prepared_xacts where database = current_database() and gid like 'citus%'
    $query$) left join lateral unnest(string_to_array(result, ' ')) gid on true;
    if not answered then
      raise connection_failure using message = 'A Citus worker does not answer.';
    end if;
    awaited := array(select unnest(prepared) intersect select unnest(coalesce(awaited, prepared)));
    if cardinality(awaited) = 0 then
      return;
    end if;
    perform pg_sleep(0.05);
  end loop;
  raise lock_not_available using message = 'A Citus worker has yet to finish a commit.';
end
$$;

create or replace function headroom_placements() returns text
language sql as $$
  select string_agg(placementid || ':' || groupid, ' ' order by placementid)
  from pg_dist_placement join pg_dist_shard using (shardid) where logicalrelid = 'headroom_records'::regclass
$$;

-- A query that finds nothing opens the transaction on every worker.
create or replace function headroom_open_snapshot(whole boolean) returns text
language plpgsql set citus.max_adaptive_executor_pool_size = 1 as $$
begin
  if whole then
    perform headroom_await_commits();
  end if;
  perform from headroom_roots where root < '';
  return headroom_placements();
end
$$;
