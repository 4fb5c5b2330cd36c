-- Commits whose rows may not have reached the table of records yet, oldest first. What is here overrides what is there.
-- "roots" has a space before and after each name, so that a reader can pick one root's commits without opening the rest.
create table journal (number integer primary key, roots text not null, rows blob not null);
