-- A batch's statements, as functions. PostgreSQL keeps a function's plans, as it would a prepared statement's, but a
-- pooler in transaction mode need know nothing of them.

-- Takes the locks in the order given: the first is shared, unless it is to be held alone.
create function headroom_lock(space integer, numbers integer[], alone boolean, out version integer, out latest bigint, out started timestamptz)
language plpgsql as $$
begin
  -- A frozen replica loses its transaction after the idle time, which is shorter than others wait for its locks.
  -- Commits are made durable here even where the database's default is not. Rows are only ever found by key, however
  -- small the table's statistics say it is.
  perform set_config('lock_timeout', '5s', true), set_config('idle_in_transaction_session_timeout', '3s', true),
    set_config('enable_seqscan', 'off', true), set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
    set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true),
    case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end;
  perform case when n = numbers[1] and not alone then pg_advisory_xact_lock_shared(space, n) else pg_advisory_xact_lock(space, n) end
  from unnest(numbers) n;
  select (select s.version from headroom_schema s), (select coalesce(max(time), 0) from headroom_clocks), pg_postmaster_start_time()
  into version, latest, started;
end
$$;

-- The bodies in the order of the keys, with null for a missing row. Being volatile, it sees all that was committed
-- before it was called, though the calling statement began before its locks were granted.
create function headroom_read(roots text[], kinds smallint[], keys text[]) returns bytea[]
language plpgsql volatile as $$
begin
  return array(
    select (select body from headroom_records r where r.root = k.root collate "C" and r.kind = k.kind and r.key = k.key collate "C")
    from unnest(roots, kinds, keys) k(root, kind, key));
end
$$;

-- Each row's action: 0 inserts one that is known to be new, 1 updates one that is known to be there, 2 does either, and 3 deletes.
create function headroom_write(roots text[], kinds smallint[], keys text[], times bigint[], bodies bytea[], actions smallint[]) returns void
language plpgsql as $$
begin
  if 0 = any(actions) then
    insert into headroom_records (root, kind, key, time, body)
    select root, kind, key, time, body from unnest(roots, kinds, keys, times, bodies, actions) w(root, kind, key, time, body, action) where action = 0;
  end if;
  if 1 = any(actions) then
    update headroom_records r set time = w.time, body = w.body
    from unnest(roots, kinds, keys, times, bodies, actions) w(root, kind, key, time, body, action)
    where w.action = 1 and r.root = w.root collate "C" and r.kind = w.kind and r.key = w.key collate "C";
  end if;
  if 2 = any(actions) then
    insert into headroom_records (root, kind, key, time, body)
    select root, kind, key, time, body from unnest(roots, kinds, keys, times, bodies, actions) w(root, kind, key, time, body, action) where action = 2
    on conflict (root, kind, key) do update set time = excluded.time, body = excluded.body;
  end if;
  if 3 = any(actions) then
    delete from headroom_records r using unnest(roots, kinds, keys, actions) w(root, kind, key, action)
    where w.action = 3 and r.root = w.root collate "C" and r.kind = w.kind and r.key = w.key collate "C";
  end if;
end
$$;

create function headroom_stamp(writer bigint, committed bigint) returns void
language plpgsql as $$
begin
  insert into headroom_clocks values (writer, committed) on conflict (replica) do update set time = greatest(excluded.time, headroom_clocks.time);
end
$$;
