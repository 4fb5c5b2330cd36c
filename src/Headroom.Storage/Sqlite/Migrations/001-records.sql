-- One clustered table, so that the rows which a decision rewrites lie together.
create table records (
  root text not null,
  kind integer not null,
  key text not null,
  time integer,
  body text not null,
  primary key (root, kind, key)
) without rowid;

create index records_by_time on records (kind, time, root, key) where time is not null;

-- The time of the latest commit.
create table clock (time integer not null);
insert into clock values (0);
