-- Invoices are filed under the end of their period, so that those of all organizations can be listed in order.
update records set time = json_extract(cast(body as text), '$.period.end') where kind = 18;

-- Pending requests for more move to their organizations, and are filed under the time at which they were made.
update records
set root = substr(scope, 1, instr(scope, ':') - 1), time = asked
from (
  select key as request, json_extract(cast(body as text), '$.scope') || ':' as scope, json_extract(cast(body as text), '$.asked') as asked
  from records where root = '$shared' and kind = 96)
where root = '$shared' and kind = 96 and key = request;

-- Accounts are filed under the time of their oldest single charge, which is not known yet, and alerts under their own.
update records set time = case kind when 16 then 0 else json_extract(cast(body as text), '$[#-1].time') end where kind in (16, 20);
