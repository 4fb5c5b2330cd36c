-- An entry carries the time of its commit. Readers no longer pick entries by root.
alter table journal drop column roots;
alter table journal add column time integer;
