-- Run as dldp-redis starts. A snapshot holds every database, and only the settings may come back
-- from it: an old verdict would block a good link, and a cloned disk would share its bridge MAC.
--
-- Keys go by their tables' names, whichever database they are in, and all others are left alone.

-- luacheck: read globals redis

local function is_state(key)
    return key:find("^DLDP_[%u_]+_TABLE%p") or key:find("^DLDP_COUNTERS%p")
end

local removed = 0
local database = 0
while not redis.pcall("SELECT", database).err do
    local cursor = "0"
    repeat
        local reply = redis.call("SCAN", cursor, "MATCH", "DLDP_*", "COUNT", 1000)
        cursor = reply[1]
        for _, key in ipairs(reply[2]) do
            if is_state(key) then
                removed = removed + redis.call("DEL", key)
            end
        end
    until cursor == "0"
    database = database + 1
end
return "removed " .. removed .. " rows of run-time state"
