-- The PostgreSQL baseline: one call for each request, which inserts the claim and updates both counters under row locks.
create table counters (
  scope text primary key, cpu bigint not null default 0, memory bigint not null default 0, cpu_limit bigint, memory_limit bigint);
create table claims (scope text, id text, cpu bigint not null, memory bigint not null, primary key (scope, id));

create function claim(organization text, project text, claim_id text, more_cpu bigint, more_memory bigint) returns integer as $$
declare
  level text;
begin
  insert into claims values (project, claim_id, more_cpu, more_memory) on conflict do nothing;
  if not found then return 200; end if;
  foreach level in array array[organization, project] loop
    update counters set cpu = cpu + more_cpu, memory = memory + more_memory
    where scope = level and cpu + more_cpu <= cpu_limit and memory + more_memory <= memory_limit;
    if not found then raise exception 'over quota'; end if;
  end loop;
  return 201;
end
$$ language plpgsql;
