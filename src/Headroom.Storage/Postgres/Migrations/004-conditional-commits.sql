-- The row that every change of a root rewrites gets a small table of its own, with room to be updated in place. Its version counts
-- the commits that changed the root.
create table headroom_roots (root text collate "C" primary key, version bigint not null, body bytea not null) with (fillfactor = 30);

-- Definitions, tokens and keys are the rows of the root $shared. Every decision reads them, and no report does. Its audit
-- log stays with the others.
create table headroom_shared (like headroom_records including all);

with moved as (delete from headroom_records where root = '$shared' and kind <> 30 returning *) insert into headroom_shared table moved;
with moved as (delete from headroom_records where kind = 31 returning *)
insert into headroom_roots select root, coalesce((convert_from(body, 'UTF8')::json ->> 'version')::bigint, 0), body from moved;
alter table headroom_records set (fillfactor = 95);

-- Gives a transaction its settings. A frozen replica loses its transaction after the idle time, which is shorter than others wait
-- for its locks. Commits are made durable here even where the database's default is not. Rows are only ever found by key, however
-- small the table's statistics say it is.
create function headroom_configure() returns void
language plpgsql as $$
begin
  perform set_config('lock_timeout', '5s', true), set_config('idle_in_transaction_session_timeout', '3s', true),
    set_config('enable_seqscan', 'off', true), set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
    set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true),
    case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end;
end
$$;

-- Takes the locks in the order given: the first is shared, unless it is to be held alone.
create or replace function headroom_lock(
  space integer, numbers integer[], alone boolean, out version integer, out latest bigint, out started timestamptz)
language plpgsql as $$
begin
  perform case when n = numbers[1] and not alone then pg_advisory_xact_lock_shared(space, n) else pg_advisory_xact_lock(space, n) end
  from unnest(numbers) n;
  select (select s.version from headroom_schema s), (select coalesce(max(time), 0) from headroom_clocks), pg_postmaster_start_time()
  into version, latest, started;
end
$$;

-- The bodies in the order of the keys, with null for a missing row. Being volatile, it sees all that was committed
-- before it was called, though the calling statement began before its locks were granted.
create or replace function headroom_read(roots text[], kinds smallint[], keys text[]) returns bytea[]
language plpgsql volatile as $$
begin
  return array(
    select case
      when k.root = '$shared' and k.kind <> 30 then
        (select body from headroom_shared r where r.root = '$shared' and r.kind = k.kind and r.key = k.key collate "C")
      when k.kind = 31 then (select body from headroom_roots r where r.root = k.root collate "C")
      else (select body from headroom_records r where r.root = k.root collate "C" and r.kind = k.kind and r.key = k.key collate "C")
    end
    from unnest(roots, kinds, keys) k(root, kind, key));
end
$$;

-- Writes roots' own rows, with the actions of headroom_write. An update fails unless it follows the stored version.
create function headroom_write_roots(roots text[], versions bigint[], bodies bytea[], actions smallint[]) returns void
language plpgsql as $$
declare
  updated integer;
begin
  update headroom_roots r set version = w.version, body = w.body
    from unnest(roots, versions, bodies, actions) w(root, version, body, action)
  where w.action = 1 and r.root = w.root collate "C" and r.version = w.version - 1;
  get diagnostics updated = row_count;
  if updated < cardinality(array_positions(actions, 1::smallint)) then
    raise serialization_failure using message = 'An organization has changed since it was read.';
  elsif updated < cardinality(actions) then
    delete from headroom_roots r using unnest(roots, actions) w(root, action) where w.action > 1 and r.root = w.root collate "C";
    insert into headroom_roots
    select root, version, body from unnest(roots, versions, bodies, actions) w(root, version, body, action) where action in (0, 2);
  end if;
end
$$;

-- Writes rows of the root $shared. One without a body is deleted.
create function headroom_write_shared(kinds smallint[], keys text[], times bigint[], bodies bytea[]) returns void
language plpgsql as $$
begin
  delete from headroom_shared where root = '$shared'
    and (kind, key) in (select kind, key from unnest(kinds, keys, bodies) w(kind, key, body) where body is null);
  insert into headroom_shared (root, kind, key, time, body)
  select '$shared', kind, key, time, body from unnest(kinds, keys, times, bodies) w(kind, key, time, body) where body is not null
  on conflict (root, kind, key) do update set time = excluded.time, body = excluded.body;
end
$$;

-- Whether some rows have the given bodies, and roots the given versions. A root without a row has version 0.
-- The versions are read last, since a root whose version still holds has not changed at any moment before.
create function headroom_holds(
  roots text[], kinds smallint[], keys text[], bodies bytea[], versioned text[], versions bigint[], shared_version bigint) returns boolean
language plpgsql as $$
declare
  known integer := cardinality(array_remove(versions, 0));
  stored integer := 0;
  same integer := 0;
begin
  if cardinality(roots) > 0 and headroom_read(roots, kinds, keys) <> bodies then
    return false;
  elsif cardinality(versioned) > 0 then
    select count(*), count(*) filter (where version = versions[array_position(versioned, root)]) into stored, same
    from headroom_roots where root = any(versioned);
  end if;
  return stored = known and same = known and shared_version = coalesce(
    (select (convert_from(body, 'UTF8')::json ->> 'version')::bigint
      from headroom_shared where root = '$shared' and kind = 31 and key = ''), 0);
end
$$;

-- Deletes up to a number of the rows of a kind whose time is before the given one, and says how many.
create function headroom_purge(old_kind smallint, before bigint, most integer) returns integer
language plpgsql as $$
declare
  own integer;
  shared integer;
begin
  delete from headroom_records where ctid = any(array(
    select ctid from headroom_records where kind = old_kind and time < before order by time limit most for update skip locked));
  get diagnostics own = row_count;
  delete from headroom_shared where ctid = any(array(
    select ctid from headroom_shared where kind = old_kind and time < before order by time limit most - own for update skip locked));
  get diagnostics shared = row_count;
  return own + shared;
end
$$;

-- Does what a batch that was decided without locks has to do: it takes them, checks its premises, and writes. With no writer it
-- only checks. A premise about a row that it writes is left to that write to check. The arguments are those of the functions it calls.
create function headroom_try(
  space integer, numbers integer[], known_version integer, known_start timestamptz, known_time bigint,
  guess_roots text[], guess_kinds smallint[], guess_keys text[], guess_bodies bytea[],
    versioned text[], versions bigint[], shared_version bigint,
  own_roots text[], own_versions bigint[], own_bodies bytea[], own_actions smallint[],
  roots text[], kinds smallint[], keys text[], times bigint[], bodies bytea[], actions smallint[],
  writer bigint, committed bigint,
  out version integer, out latest bigint, out started timestamptz, out held boolean)
language plpgsql as $$
begin
  select * into version, latest, started from headroom_lock(space, numbers, false);
  held := version = known_version and started = known_start and latest <= known_time
    and headroom_holds(guess_roots, guess_kinds, guess_keys, guess_bodies, versioned, versions, shared_version);
  if held and writer is not null then
    begin
      perform headroom_write_roots(own_roots, own_versions, own_bodies, own_actions),
        headroom_write(roots, kinds, keys, times, bodies, actions), headroom_stamp(writer, committed);
    exception when unique_violation or serialization_failure then
      held := false;
    end;
  end if;
end
$$;

-- Waits until all that has been committed can be read. On one server that is always so.
create function headroom_await_commits() returns void language sql as '';
