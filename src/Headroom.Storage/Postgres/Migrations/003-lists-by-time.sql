-- Invoices are filed under the end of their period, so that those of all organizations can be listed in order.
update headroom_records set time = (convert_from(body, 'UTF8')::json -> 'period' ->> 'end')::bigint where kind = 18;

-- Pending requests for more move to their organizations, and are filed under the time at which they were made.
update headroom_records
set root = split_part(convert_from(body, 'UTF8')::json ->> 'scope', ':', 1), time = (convert_from(body, 'UTF8')::json ->> 'asked')::bigint
where root = '$shared' and kind = 96;

-- Accounts are filed under the time of their oldest single charge, which is not known yet, and alerts under their own.
update headroom_records set time = 0 where kind = 16;
update headroom_records set time = (substring(convert_from(body, 'UTF8') from '.*"time":(\d+),"details"'))::bigint where kind = 20;
