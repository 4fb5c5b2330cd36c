-- The Redis baseline: an idempotent claim of two resources against a project and its organization.
-- KEYS: the claim, the project, the organization. ARGV: cpu, memory. Gives an HTTP status.
if redis.call('EXISTS', KEYS[1]) == 1 then return 200 end

---@type number, number
local cpu, memory = tonumber(ARGV[1]), tonumber(ARGV[2])
for i = 2, 3 do
  ---@type (string|false)[]
  local row = redis.call('HMGET', KEYS[i], 'cpu', 'memory', 'cpu_limit', 'memory_limit')
  if row[3] and (tonumber(row[1]) or 0) + cpu > tonumber(row[3]) then return 403 end
  if row[4] and (tonumber(row[2]) or 0) + memory > tonumber(row[4]) then return 403 end
end

for i = 2, 3 do
  redis.call('HINCRBY', KEYS[i], 'cpu', ARGV[1])
  redis.call('HINCRBY', KEYS[i], 'memory', ARGV[2])
end
redis.call('HSET', KEYS[1], 'cpu', ARGV[1], 'memory', ARGV[2])
return 201
