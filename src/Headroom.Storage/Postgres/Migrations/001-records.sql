-- Room is left in each page, so that counters are updated in place.
create table headroom_records (
  root text collate "C" not null,
  kind smallint not null,
  key text collate "C" not null,
  time bigint,
  body bytea not null,
  primary key (root, kind, key)
) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.05);

create index headroom_records_by_time on headroom_records (kind, time, root, key) where time is not null;

-- The time of each replica's latest commit. A row each, so that replicas never wait for one another here.
create table headroom_clocks (replica bigint primary key, time bigint not null) with (fillfactor = 20);
