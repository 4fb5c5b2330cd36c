-- wrk's requests. Arguments: the work, the token, how many organizations, how many projects in each, a seed.
---@type string, string, integer, integer
local work, headers, organizations, projects
local claim = '{"resources":{"cpu":1,"memory":1048576}}'

---@param args string[]
function init(args)
  work, organizations, projects = args[1], tonumber(args[3]), tonumber(args[4])
  headers = ' HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer ' .. args[2] .. '\r\nContent-Type: application/json\r\nContent-Length: '
  math.randomseed(tonumber(args[5]))
end

---@param line string
---@param body string
---@return string
local function http(line, body) return line .. headers .. #body .. '\r\n\r\n' .. body end

---@return string
local function scope() return '/v1/scopes/o' .. math.random(organizations) .. ':p' .. math.random(projects) end

-- A random UUID.
---@return string
local function id()
  local random = math.random
  return string.format('%08x-%04x-4%03x-a%03x-%012x',
    random(0, 2 ^ 32 - 1), random(0, 2 ^ 16 - 1), random(0, 2 ^ 12 - 1), random(0, 2 ^ 12 - 1), random(0, 2 ^ 48 - 1))
end

---@type table<string, fun(): string>
local works = {}
function works.claim() return http('PUT ' .. scope() .. '/claims/' .. id(), claim) end
function works.dryrun() return http('PUT ' .. scope() .. '/claims/' .. id() .. '?dryRun=true', claim) end
function works.feature() return http('GET ' .. scope() .. '/features/sso', '') end
function works.usage() return http('POST ' .. scope() .. '/usage', '{"id":"' .. id() .. '","resources":{"calls":1,"traffic":1048576}}') end

-- One call: through the usage route, through the gate, and through a proxy that knows the customer by its key.
function works.onecall() return http('POST ' .. scope() .. '/usage', '{"id":"' .. id() .. '","resources":{"calls":1}}') end
function works.gate()
  local customer = 'o' .. math.random(organizations) .. ':p' .. math.random(projects)
  return 'GET /v1/gate/calls' .. headers .. '0\r\nHeadroom-Scope: ' .. customer .. '\r\nHeadroom-Id: ' .. id() .. '\r\n\r\n'
end
function works.proxied() return 'GET /' .. headers .. '0\r\nX-Api-Key: key-' .. math.random(organizations) .. '\r\n\r\n' end

-- Tokens of one of 2,000 models: one of the five that the organization uses, or any.
---@param among integer
---@return string
local function tokens(among)
  local organization = math.random(organizations)
  return http('POST /v1/scopes/o' .. organization .. ':p1/usage', string.format(
    '{"id":"%s","resources":{"tokens":%d},"labels":{"model":"m%d"}}', id(), math.random(5000), (organization + math.random(among)) % 2000))
end

function works.fewmodels() return tokens(5) end
function works.anymodel() return tokens(2000) end

-- Usage by one of a million users, who are spread evenly over the organizations.
function works.user()
  return http('POST ' .. scope() .. '/usage', string.format(
    '{"id":"%s","resources":{"calls":1},"labels":{"user":"u%d"}}', id(), math.random(1000000 / organizations)))
end

function works.batch()
  local operations = {}
  for i = 1, 100 do operations[i] = '{"method":"PUT","path":"' .. scope() .. '/claims/' .. id() .. '","body":' .. claim .. '}' end
  return http('POST /v1/batch', '{"operations":[' .. table.concat(operations, ',') .. ']}')
end

-- In turn: a claim, the release of the one made 10,000 claims before, and usage.
---@type string[]
local live, turn = {}, 0
function works.mixed()
  turn = turn + 1
  local slot = math.floor(turn / 3) % 10000
  if turn % 3 == 0 and live[slot] then return http('DELETE ' .. live[slot], '') end
  if turn % 3 == 2 then return works.usage() end
  live[slot] = scope() .. '/claims/' .. id()
  return http('PUT ' .. live[slot], claim)
end

---@return string
function request() return works[work]() end

---@param summary {requests: integer, duration: integer, errors: table<string, integer>}
---@param latency {percentile: fun(self, percent: number): integer}
function done(summary, latency)
  local e = summary.errors
  io.write(string.format('RESULT %d %d %d %d %d\n', summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
    e.connect + e.read + e.write + e.status + e.timeout))
end
