-- The views that people may read. Their names and columns are a public contract, and the tables behind them are not. Each takes its
-- organization from the first column of a table's key, so that a query for one organization uses the index.

-- jsonb can't hold the character zero, so the replacement character stands for it.
create function headroom_json(body bytea) returns jsonb
language sql immutable parallel safe
return case when position('\x5c7530303030'::bytea in body) = 0 then convert_from(body, 'UTF8')
  else regexp_replace(convert_from(body, 'UTF8'), '(?<!\\)((?:\\\\)*)\\u0000', '\1\\ufffd', 'g') end::jsonb;

create function headroom_time(microseconds text) returns timestamptz
language sql immutable parallel safe
return timezone('UTC', timestamp 'epoch' + microseconds::bigint / 1000000 * interval '1 second'
  + microseconds::bigint % 1000000 * interval '1 microsecond');

-- A fraction of billionths, such as 10/3, to eighteen places.
create function headroom_decimal(fraction text) returns numeric
language sql immutable parallel safe
return trim_scale(
  div(split_part(fraction, '/', 1)::numeric * 1000000000, coalesce(nullif(split_part(fraction, '/', 2), ''), '1')::numeric)
    * 0.000000000000000001);

create view report_claims as
select c.root as organization, scope ->> 'path' as scope, substr(c.key, length(scope ->> 'id') + 2) as id,
  resource.key as resource, resource.value::numeric as amount, coalesce(claim ->> 'phase', 'granted') as phase,
  coalesce(claim -> 'labels', '{}') as labels, claim ->> 'offering' as offering, claim ->> 'owner' as owner,
  headroom_time(claim ->> 'since') as since, headroom_time(claim ->> 'expiresAt') as expires_at
from headroom_records s
cross join headroom_json(s.body) scope
join headroom_records c on c.root = s.root and c.kind = 40 and split_part(c.key, '/', 1) = scope ->> 'id'
cross join headroom_json(c.body) claim
cross join jsonb_each_text(claim -> 'resources') resource
where s.kind = 11;

-- An organization's newest buckets are in its own row, in a short form or a long one.
create view report_usage as
select root as organization, substr(series, 2) as resource, headroom_time(start) as hour, labels, trim_scale(sum(amount)) as amount
from (
  select root, coalesce(bucket ->> 'series', bucket ->> 0) as series, coalesce(bucket ->> 'start', bucket ->> 1) as start,
    coalesce(bucket -> 'labels', '{}') as labels, coalesce(bucket ->> 'sum', bucket ->> 2, '0')::numeric as amount
  from (
    select b.root, headroom_json(b.body) as bucket
    from headroom_records s
    cross join headroom_json(s.body) scope
    join headroom_records b on b.root = s.root and b.kind = 51 and split_part(b.key, '/+', 1) = scope ->> 'id'
    where s.kind = 11 and s.key = s.root
    union all
    select root, bucket
    from headroom_roots
    cross join headroom_json(body) state
    cross join jsonb_array_elements(coalesce(state -> 'tally' -> 'buckets', state -> 'tally' -> 1)) bucket
  ) buckets
) sums
where series like '+%'
group by root, series, start, labels;

create view report_charges as
select root as organization, charge ->> 'scope' as scope, charge ->> 'claim' as claim, charge ->> 'offering' as offering,
  charge ->> 'resource' as resource, headroom_time(charge ->> 'from') as starts_at, headroom_time(charge ->> 'to') as ends_at,
  case when charge ? 'to' then headroom_decimal(charge ->> 'quantity') else coalesce(charge ->> 'amount', '0')::numeric end as quantity,
  case when charge ? 'quantity' or not charge ? 'to' then headroom_decimal(coalesce(charge ->> 'paid', '0')) end as cost
from headroom_records
cross join jsonb_path_query(headroom_json(body), 'lax $[*]') charge
where kind in (22, 26);

create view report_ledger as
select root as organization, coalesce(entry ->> 'kind', 'credit') as kind, headroom_time(entry ->> 'time') as time,
  headroom_time(entry ->> 'posted') as posted_at, headroom_time(entry ->> 'from') as since,
  coalesce(entry ->> 'amount', '0')::numeric as amount, entry ->> 'resource' as resource, entry ->> 'credit' as credit,
    entry ->> 'note' as note
from headroom_records
cross join jsonb_array_elements(headroom_json(body)) entry
where kind = 21;

create view report_invoices as
select root as organization, invoice ->> 'number' as number, invoice ->> 'billTo' as bill_to,
  headroom_time(invoice -> 'period' ->> 'start') as period_start, headroom_time(invoice -> 'period' ->> 'end') as period_end,
  invoice ->> 'currency' as currency, trim_scale(total) as total, credit_applied, trim_scale(collected) as collected,
  trim_scale(total - credit_applied - collected) as due, lines
from headroom_records
cross join headroom_json(body) invoice
cross join lateral (
  select coalesce(invoice ->> 'creditApplied', '0')::numeric as credit_applied,
    coalesce(sum((line ->> 'amount')::numeric), 0) as total,
    coalesce(sum((line ->> 'amount')::numeric) filter (where line ? 'isCollected'), 0) as collected,
    jsonb_agg(jsonb_build_object(
      'kind', coalesce(line ->> 'kind', 'plan'), 'name', line ->> 'name',
      'quantity', coalesce(line ->> 'quantity', '0'), 'amount', coalesce(line ->> 'amount', '0'))) as lines
  from jsonb_array_elements(invoice -> 'lines') line
) sums
where kind = 18;

-- Changes to the shared definitions have no organization.
create view report_audit as
select organization, headroom_time(entry ->> 'time') as time, entry ->> 'actor' as actor, entry ->> 'action' as action,
  entry ->> 'scope' as scope, entry ->> 'subject' as subject, case when entry ? 'refusal' then 'refused' else 'done' end as outcome,
  case when entry ? 'refusal' then coalesce(entry -> 'refusal' ->> 'code', 'unauthenticated') end as code,
  coalesce(entry -> 'refusal' ->> 'detail', entry ->> 'reason') as reason, coalesce((entry ->> 'repeats')::integer, 0) + 1 as count,
  case when entry ? 'resources'
    then (select coalesce(jsonb_object_agg(key, value), '{}') from jsonb_each_text(entry -> 'resources')) end as resources
from (
  select root as organization, jsonb_array_elements(headroom_json(body)) as entry
    from headroom_records where root <> '$shared' and kind = 30
  union all
  select null, jsonb_array_elements(headroom_json(body)) from headroom_records where root = '$shared' and kind = 30
) entries;
